//! The keys of `topology.generate` and `topology.stand_in`.

use super::yaml::{Field, Section};
use crate::error::Checked;
use crate::topology::generate::Generator;
use crate::topology::{MAX_LINKS, MAX_ROUTERS};

type Reader = fn(&Field) -> Checked<Generator>;

const KINDS: &[(&str, Reader)] = &[("line", line), ("tree", tree), ("grid", grid), ("isp", isp)];

pub fn read(field: &Field) -> Checked<Generator> {
    let missing = || field.error("needs a kind and a size, as in {kind: line, routers: 3}");
    field.peek("kind").ok_or_else(missing)?.choice(KINDS)?(field)
}

fn size(field: &Field, keys: &Section, key: &str, least: usize) -> Checked<usize> {
    let given = keys.read(key, |it| it.count(least..=MAX_ROUTERS))?;
    given.ok_or_else(|| field.error(format!("has no {key}; add it, as in {key}: 3")))
}

fn line(field: &Field) -> Checked<Generator> {
    let keys = field.section(&["kind", "routers"])?;
    Ok(Generator::Line { routers: size(field, &keys, "routers", 1)? })
}

fn tree(field: &Field) -> Checked<Generator> {
    let keys = field.section(&["kind", "arity", "depth"])?;
    let (arity, depth) = (size(field, &keys, "arity", 1)?, size(field, &keys, "depth", 0)?);
    Ok(Generator::Tree { arity, depth })
}

fn grid(field: &Field) -> Checked<Generator> {
    let keys = field.section(&["kind", "rows", "columns"])?;
    let (rows, columns) = (size(field, &keys, "rows", 1)?, size(field, &keys, "columns", 1)?);
    Ok(Generator::Grid { rows, columns })
}

fn isp(field: &Field) -> Checked<Generator> {
    let keys = field.section(&["kind", "routers", "links", "seed"])?;
    let routers = size(field, &keys, "routers", 1)?;
    let usual_links = (2 * routers).min(routers * (routers - 1) / 2);
    Ok(Generator::Isp {
        routers,
        links: keys.read("links", |it| it.count(0..=MAX_LINKS))?.unwrap_or(usual_links),
        // Not the lab's seed: a map should stay the same while the requests vary.
        seed: keys.read("seed", |it| it.whole_number(0..=u64::MAX))?.unwrap_or(1),
    })
}
