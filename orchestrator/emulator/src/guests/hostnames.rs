//! Names under which programs can look hosts up. A router's own name may be any text.

use std::collections::{HashMap, HashSet};

use emu_model::plan::Plan;

use crate::addresses;

const LONGEST: usize = 63;

/// Whether a resolver would find it in `/etc/hosts`, and not take it for an address or an option.
fn is_usable(name: &str) -> bool {
    let is_number = |part: &str| {
        part.bytes().all(|it| it.is_ascii_digit()) || part.to_ascii_lowercase().starts_with("0x")
    };
    name.len() <= LONGEST
        && name.bytes().all(|it| it.is_ascii_graphic() && !b"#:%".contains(&it))
        && !name.starts_with('-')
        && !name.ends_with('.')
        && !name.split('.').all(is_number)
        && !name.eq_ignore_ascii_case("localhost")
}

fn simplified(name: &str) -> String {
    let words = name.split(|it: char| !it.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
    let plain: String = words.collect::<Vec<_>>().join("-").chars().take(LONGEST - 16).collect();
    if is_usable(&plain) { plain } else { format!("node{plain}") }
}

/// Each name itself where that will do, and otherwise one like it. Resolvers ignore letter case.
fn hostnames(names: &[&str]) -> Vec<String> {
    let mut counts = HashMap::<_, usize>::new();
    names.iter().for_each(|it| *counts.entry(it.to_lowercase()).or_default() += 1);
    let is_kept = |name: &str| is_usable(name) && counts[&name.to_lowercase()] == 1;
    let mut taken: HashSet<_> =
        names.iter().filter(|it| is_usable(it)).map(|it| it.to_lowercase()).collect();
    let hostname = |name: &&str| {
        if is_kept(name) {
            return name.to_string();
        }
        let mut candidate = simplified(name);
        for rival in 2.. {
            if taken.insert(candidate.to_lowercase()) {
                break;
            }
            candidate = format!("{}-{rival}", simplified(name));
        }
        candidate
    };
    names.iter().map(hostname).collect()
}

/// By host.
pub fn hostnames_of(plan: &Plan) -> Vec<String> {
    hostnames(&plan.host_names().map(String::as_str).collect::<Vec<_>>())
}

pub fn hosts_file(plan: &Plan) -> String {
    let names = hostnames_of(plan).into_iter().enumerate();
    let lines = names.map(|(host, name)| format!("{} {name}\n", addresses::of_host(host)));
    lines.fold("127.0.0.1 localhost\n".to_owned(), |file, line| file + &line)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_is_kept_if_it_can_be_and_no_two_are_alike() {
        let pairs = [
            ("Prague,+CzechRepublic257", "Prague,+CzechRepublic257"),
            ("New York", "New-York-2"),
            ("new-york", "new-york"),
            ("010", "node010"),
            ("10.0.0.1", "10-0-0-1"),
            ("Zürich", "Z-rich"),
            ("北京", "node"),
            ("上海", "node-2"),
            ("a", "a-2"),
            ("A", "A-3"),
            ("localhost", "nodelocalhost"),
        ];
        assert_eq!(super::hostnames(&pairs.map(|it| it.0)), pairs.map(|it| it.1));
    }
}
