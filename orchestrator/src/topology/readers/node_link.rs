//! NetworkX's node-link JSON.

use serde_json::Value;

use super::attributes::Attributes;
use super::listing::{Listing, Parsed, Spot};
use crate::text_file::TextFile;

pub fn read(file: &TextFile) -> Parsed<Listing> {
    let root: Value = serde_json::from_str(&file.text).map_err(|it| {
        Spot::Line(it.line())
            .fault(format!("this is not JSON ({it}); check that the file is whole"))
    })?;
    let list = |key: &'static str| Some((key, entry(&root, key)?.as_array()?));
    let (Some((_, nodes)), Some((key, links))) = (list("nodes"), list("links").or(list("edges")))
    else {
        return Err(Spot::Whole
            .fault("has no lists of nodes and links; write it with networkx.node_link_data"));
    };
    let graph = entry(&root, "graph").map(attributes).unwrap_or_default();
    let is_directed = entry(&root, "directed") == Some(&Value::Bool(true));
    let mut listing = Listing { is_directed, may_have_coordinates: true, ..Listing::default() };
    for (index, node) in nodes.iter().enumerate() {
        // Without ids, links name their ends by position.
        let own = attributes(node);
        listing.add_node(
            own.node(own.get("id").unwrap_or(&index.to_string()), Spot::Item("nodes", index))?,
        );
    }
    for (index, link) in links.iter().enumerate() {
        let (own, spot) = (attributes(link), Spot::Item(key, index));
        let end =
            |name| own.get(name).ok_or_else(|| spot.fault(format!("this has no {name}; add one")));
        listing.add_described_link([end("source")?, end("target")?], &own, &graph, spot)?;
    }
    Ok(listing)
}

fn entry<'a>(object: &'a Value, key: &str) -> Option<&'a Value> {
    object.as_object()?.iter().find(|it| it.0.eq_ignore_ascii_case(key)).map(|it| it.1)
}

pub fn attributes(object: &Value) -> Attributes {
    let mut attributes = Attributes::default();
    for (key, value) in object.as_object().into_iter().flatten().filter(|it| !it.1.is_null()) {
        attributes.add(key, &value.as_str().map_or_else(|| value.to_string(), String::from));
    }
    attributes
}
