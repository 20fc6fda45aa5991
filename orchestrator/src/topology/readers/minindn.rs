//! Mini-NDN's `.conf`: `[nodes]`, `[switches]`, and `[links]` with lines such as `a:b delay=10ms`.

use super::attributes::Attributes;
use super::listing::{Listing, Node, Parsed, Spot};
use crate::text_file::TextFile;
use crate::units;
use crate::words::counted;

pub fn read(file: &TextFile) -> Parsed<Listing> {
    let (mut listing, mut section, mut switches) = (Listing::default(), String::new(), 0);
    for (line, text) in file.lines().filter(|it| !it.1.starts_with(';')) {
        let spot = Spot::Line(line);
        if let Some(name) = text.strip_prefix('[') {
            section = name.split(']').next().unwrap_or(name).trim().to_lowercase();
            if !["nodes", "switches", "links"].contains(&section.as_str()) {
                listing.warnings.push(format!("the section [{section:.40}] is not read"));
            }
            continue;
        }
        match section.as_str() {
            "nodes" | "switches" => {
                // Mini-NDN ignores letter case. The names stay as [nodes] spells them.
                let name =
                    text.split(|it: char| it == ':' || it.is_whitespace()).next().unwrap_or(text);
                listing.add_node(Node {
                    label: Some(name.into()),
                    ..Node::plain(&name.to_lowercase(), spot)
                });
                switches += usize::from(section == "switches");
            }
            "links" => add_link(&mut listing, &text.to_lowercase(), spot)?,
            "" => return Err(spot.fault("this stands before any section; start with [nodes]")),
            _ => {}
        }
    }
    listing.warnings.extend(
        (switches > 0).then(|| {
            format!("[switches] has {}, each taken as a router", counted(switches, "name"))
        }),
    );
    Ok(listing)
}

fn add_link(listing: &mut Listing, line: &str, spot: Spot) -> Parsed<()> {
    let malformed = || spot.fault("expected a link, as in: a:b delay=10ms bw=100 loss=1");
    let mut words = line.split_whitespace().take_while(|it| !it.starts_with('#'));
    let ends = words.next().and_then(|it| it.split_once(':')).ok_or_else(malformed)?;
    let mut attributes = Attributes::default();
    for word in words.filter(|&it| it != "_") {
        let (key, value) =
            word.split_once('=').filter(|it| !it.1.is_empty()).ok_or_else(malformed)?;
        let is_bare = units::number(value).is_ok_and(|it| it != 0.0);
        match key {
            "delay" if is_bare => {
                return Err(spot.fault(format!("the delay {value} has no unit; write {value}ms")));
            }
            "jitter" if is_bare => {
                listing.remark("with a jitter that has no unit: taken as us, as tc takes it");
                attributes.add("jitter_us", value);
            }
            "loss" => attributes.add("loss_percent", value),
            "delay" | "jitter" | "bw" | "max_queue_size" => attributes.add(key, value),
            _ => listing.remark(
                "with a value besides delay, jitter, bw, loss and max_queue_size: it is not read",
            ),
        }
    }
    listing.add_described_link(ends.into(), &attributes, &Attributes::default(), spot)
}
