//! Generated maps. Their routers are `r0`, `r1`, …

use std::fmt;

use super::{Draft, DraftLink, MAX_LINKS, MAX_ROUTERS, Shape, isp};

#[derive(Clone, Copy, Debug)]
pub enum Generator {
    Line {
        routers: usize,
    },
    /// `depth` counts the levels below the root, `r0`. Routers are numbered level by level.
    Tree {
        arity: usize,
        depth: usize,
    },
    /// Routers are numbered row by row.
    Grid {
        rows: usize,
        columns: usize,
    },
    Isp {
        routers: usize,
        links: usize,
        seed: u64,
    },
}

impl Generator {
    fn routers(self) -> usize {
        match self {
            Self::Line { routers } | Self::Isp { routers, .. } => routers,
            Self::Tree { arity, depth } => {
                (0..depth).fold(1, |routers, _| routers.saturating_mul(arity).saturating_add(1))
            }
            Self::Grid { rows, columns } => rows.saturating_mul(columns),
        }
    }

    /// An error completes "<the generator> …".
    pub fn draft(self, defaults: Shape) -> Result<Draft, String> {
        let routers = self.routers();
        if routers > MAX_ROUTERS {
            return Err(format!("would have over {MAX_ROUTERS} routers; make it smaller"));
        }
        let plain = |ends| (ends, defaults);
        let links: Vec<([usize; 2], Shape)> = match self {
            Self::Line { .. } => (1..routers).map(|it| plain([it - 1, it])).collect(),
            Self::Tree { arity, .. } => {
                (1..routers).map(|it| plain([(it - 1) / arity, it])).collect()
            }
            Self::Grid { columns, .. } => {
                let across = (0..routers).filter(|it| it % columns > 0).map(|it| [it - 1, it]);
                across.chain((columns..routers).map(|it| [it - columns, it])).map(plain).collect()
            }
            Self::Isp { links, seed, .. } => {
                let possible = routers - 1..=(routers * (routers - 1) / 2).min(MAX_LINKS);
                if !possible.contains(&links) {
                    let (least, most) = possible.into_inner();
                    return Err(format!(
                        "cannot have that many or few links; use {least} to {most}"
                    ));
                }
                let weighted = |(ends, delay): (_, std::time::Duration)| {
                    let weight = defaults.weight.or(Some(crate::units::millis(delay)));
                    (ends, Shape { delay, weight, ..defaults })
                };
                isp::links(routers, links, seed).into_iter().map(weighted).collect()
            }
        };
        let name = |router: usize| format!("r{router}");
        let link =
            |(ends, shape): ([usize; 2], _)| DraftLink { ends: ends.map(name), shapes: [shape; 2] };
        Ok(Draft {
            routers: (0..routers).map(name).collect(),
            links: links.into_iter().map(link).collect(),
        })
    }
}

impl fmt::Display for Generator {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line { .. } => write!(out, "generated line"),
            Self::Tree { arity, depth } => {
                write!(out, "generated tree, arity {arity}, depth {depth}")
            }
            Self::Grid { rows, columns } => write!(out, "generated {rows} by {columns} grid"),
            Self::Isp { seed, .. } => write!(out, "generated ISP map, seed {seed}"),
        }
    }
}
