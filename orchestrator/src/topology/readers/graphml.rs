//! GraphML, as the Topology Zoo and NetworkX write it.

use std::collections::HashMap;

use roxmltree::{Document, Node};

use super::attributes::Attributes;
use super::listing::{Listing, Parsed, Spot};
use crate::text_file::TextFile;

const MAX_DEPTH: usize = 200;

pub fn read(file: &TextFile) -> Parsed<Listing> {
    check_depth(&file.text)?;
    // The text is decoded already, and the parser is stricter about the declaration than editors are.
    let declared = file.text.trim_start().strip_prefix("<?xml").and_then(|it| it.split_once("?>"));
    let text = declared.map_or(file.text.as_str(), |it| it.1);
    let skipped = file.text.len() - text.len();
    let document = Document::parse(text).map_err(|error| {
        if let Some(at) = file.text.find("<!DOCTYPE") {
            return Spot::Byte(at).fault("a DOCTYPE is not read; remove it");
        }
        let line = error.pos().row as usize + file.text[..skipped].matches('\n').count();
        Spot::Line(line).fault(format!("this is not XML ({error}); check that the file is whole"))
    })?;
    let spot = |element: Node| Spot::Byte(skipped + element.range().start);
    let root = document.root_element();
    let mut graphs = root.descendants().filter(|it| is_named(it, "graph"));
    let graph = graphs
        .next()
        .ok_or_else(|| Spot::Whole.fault("has no <graph>; export the map as GraphML"))?;
    if let Some(other) = graphs.next().or(children(graph, "hyperedge").next()) {
        return Err(
            spot(other).fault("a second graph or a hyperedge starts; export one flat graph")
        );
    }
    let keys: HashMap<&str, Node> =
        children(root, "key").filter_map(|it| Some((it.attribute("id")?, it))).collect();
    let defaults: Vec<(Node, &str)> = children(root, "key")
        .filter_map(|key| Some((key, children(key, "default").next()?.text()?)))
        .collect();
    let attributes = |element: Node, kind: &str| {
        let own = children(element, "data").filter_map(|data| {
            Some((keys.get(data.attribute("key")?).copied().unwrap_or(data), data.text()?))
        });
        let applies = |key: &Node| {
            key.attribute("for").is_none_or(|it| it == "all" || it.eq_ignore_ascii_case(kind))
        };
        let mut attributes = Attributes::default();
        for (key, value) in own.chain(defaults.iter().copied().filter(|it| applies(&it.0))) {
            attributes.add(
                ["attr.name", "key", "id"]
                    .iter()
                    .find_map(|&it| key.attribute(it))
                    .unwrap_or_default(),
                value,
            );
        }
        attributes
    };
    let needed = |element: Node, name: &str| {
        let found = element.attributes().find(|it| it.name().eq_ignore_ascii_case(name));
        found
            .map(|it| it.value().to_owned())
            .ok_or_else(|| spot(element).fault(format!("this has no {name}; add one")))
    };
    let is_directed =
        graph.attribute("edgedefault").is_some_and(|it| it.eq_ignore_ascii_case("directed"))
            || children(graph, "edge").any(|it| it.attribute("directed") == Some("true"));
    let (mut listing, of_graph) = (
        Listing { is_directed, may_have_coordinates: true, ..Listing::default() },
        attributes(graph, "graph"),
    );
    for node in children(graph, "node") {
        listing.add_node(attributes(node, "node").node(&needed(node, "id")?, spot(node))?);
    }
    for edge in children(graph, "edge") {
        let (source, target) = (needed(edge, "source")?, needed(edge, "target")?);
        listing.add_described_link(
            [&source, &target],
            &attributes(edge, "edge"),
            &of_graph,
            spot(edge),
        )?;
    }
    Ok(listing)
}

fn is_named(element: &Node, name: &str) -> bool {
    element.tag_name().name().eq_ignore_ascii_case(name)
}

fn children<'a, 'b>(parent: Node<'a, 'b>, name: &'a str) -> impl Iterator<Item = Node<'a, 'b>> {
    parent.children().filter(move |it| is_named(it, name))
}

/// The parser recurses, so deep nesting would overflow its stack.
fn check_depth(text: &str) -> Parsed<()> {
    let mut depth: usize = 0;
    for (at, _) in text.match_indices('<') {
        let tag = text[at + 1..].split(['<', '>']).next().unwrap_or_default();
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with(['?', '!']) && !tag.ends_with('/') {
            depth += 1;
        }
        if depth > MAX_DEPTH {
            return Err(Spot::Byte(at)
                .fault(format!("this is nested over {MAX_DEPTH} deep; export one flat graph")));
        }
    }
    Ok(())
}
