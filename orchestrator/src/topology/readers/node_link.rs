//! NetworkX's node-link JSON.

use serde_json::Value;

use super::attributes::Attributes;
use super::listing::{Listing, Parsed, Spot};
use crate::text_file::TextFile;

pub fn read(file: &TextFile) -> Parsed<Listing> {
    let root: Value = serde_json::from_str(&without_nan(&file.text)).map_err(|it| {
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
    let has_named_ends = links.iter().any(|it| entry(it, "source").is_some_and(Value::is_string));
    for (index, node) in nodes.iter().enumerate() {
        let own = attributes(node);
        // Without ids, links name their ends by position or by name.
        let id = own.get("id").or(own.get("name").filter(|_| has_named_ends));
        listing.add_node(own.node(id.unwrap_or(&index.to_string()), Spot::Item("nodes", index))?);
    }
    for (index, link) in links.iter().enumerate() {
        let (own, spot) = (attributes(link), Spot::Item(key, index));
        let end =
            |name| own.get(name).ok_or_else(|| spot.fault(format!("this has no {name}; add one")));
        listing.add_described_link([end("source")?, end("target")?], &own, &graph, spot)?;
    }
    Ok(listing)
}

/// Python writes it for a missing number, though JSON has no such thing.
fn without_nan(text: &str) -> String {
    text.replace("\": NaN", "\": null").replace("\":NaN", "\":null")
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
