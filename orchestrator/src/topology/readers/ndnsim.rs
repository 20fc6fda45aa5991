//! ndnSIM's annotated text: a `router` section, and a `link` section with the columns
//! from, to, bandwidth, metric, delay, queue and error model.

use super::attributes::Attributes;
use super::listing::{Listing, Node, Parsed, Spot};
use crate::text_file::TextFile;
use crate::units;

pub fn read(file: &TextFile) -> Parsed<Listing> {
    let (mut listing, mut is_in_links) = (Listing::default(), false);
    for (line, text) in file.lines() {
        let spot = Spot::Line(line);
        let words: Vec<&str> =
            text.split_whitespace().take_while(|it| !it.starts_with('#')).collect();
        match (&words[..], is_in_links) {
            ([word], false) if word.eq_ignore_ascii_case("link") => is_in_links = true,
            ([word], false) if word.eq_ignore_ascii_case("router") && listing.nodes.is_none() => {}
            ([name, ..], false) => listing.add_node(Node::plain(name, spot)),
            ([from, to, rest @ ..], true) if rest.len() <= 5 => {
                let attributes = attributes(rest).map_err(|it| spot.fault(it))?;
                listing.add_described_link(
                    [from, to],
                    &attributes,
                    &Attributes::default(),
                    spot,
                )?;
            }
            _ => return Err(spot.fault("expected a link, as in: a b 10Mbps 1 5ms 100")),
        }
    }
    Ok(listing)
}

fn attributes(columns: &[&str]) -> Result<Attributes, String> {
    let column = |index: usize| columns.get(index).copied().unwrap_or_default();
    let queue =
        parameter(column(3), "maxpackets").or(parameter(column(3), "maxsize")).unwrap_or(column(3));
    let is_off =
        parameter(column(4), "isenabled").is_some_and(|it| it.eq_ignore_ascii_case("false"));
    let loss = match column(4) {
        model if model.is_empty() || is_off => String::new(),
        model => packet_loss(model).map(units::show_percent).ok_or(
            "only a loss of whole packets is read; write ns3::RateErrorModel,ErrorUnit=ERROR_UNIT_PACKET,ErrorRate=0.01",
        )?,
    };
    // In ns-3, a bare rate is in bit/s, a bare time in seconds, and Bps counts bytes.
    let in_bytes = column(0).strip_suffix("Bps").or(column(0).strip_suffix("B/s"));
    let rate = match in_bytes.map(|it| units::bit_rate(&format!("{it}bit"))) {
        Some(Ok(rate)) => rate.0.saturating_mul(8).to_string(),
        _ => column(0).into(),
    };
    Ok(Attributes::of(&[
        ("linkspeedraw", &rate),
        ("metric", column(1)),
        ("delay_s", column(2)),
        ("queue", queue.trim_end_matches(['p', 'P'])),
        ("loss", &loss),
    ]))
}

fn packet_loss(model: &str) -> Option<f64> {
    let is_rate = model.split(',').next()?.eq_ignore_ascii_case("ns3::RateErrorModel");
    let is_by_packet = parameter(model, "errorunit")?.eq_ignore_ascii_case("ERROR_UNIT_PACKET");
    units::number(parameter(model, "errorrate")?).ok().filter(|_| is_rate && is_by_packet)
}

/// Of `Class,Key=value,Key=value`.
fn parameter<'a>(object: &'a str, key: &str) -> Option<&'a str> {
    object
        .split(',')
        .filter_map(|it| it.split_once('='))
        .find(|it| it.0.eq_ignore_ascii_case(key))
        .map(|it| it.1)
}
