//! Metrics and lab keys as a paper would write them.

const UNITS: [(&str, &str); 5] =
    [("ms", "ms"), ("us", "µs"), ("s", "s"), ("bytes", "bytes"), ("mbps", "Mbit/s")];
const STATISTICS: [(&str, &str); 5] = [
    ("mean", "mean"),
    ("max", "largest"),
    ("p50", "median"),
    ("p95", "95th-percentile"),
    ("p99", "99th-percentile"),
];
const PHRASES: [(&str, &str); 5] = [
    ("workload.zipf", "Zipf exponent"),
    ("workload.rate", "requests per second"),
    ("workload.catalog", "catalog size"),
    ("cache.total", "total cache size"),
    ("cost_us", "processor time per request (µs)"),
];

fn meaning<'a>(table: &[(&str, &'a str)], word: &str) -> Option<&'a str> {
    table.iter().find(|(known, _)| *known == word).map(|(_, meaning)| *meaning)
}

/// `latency_mean_ms` is `mean latency (ms)`.
pub fn in_words(name: &str) -> String {
    if let Some(phrase) = meaning(&PHRASES, name) {
        return phrase.into();
    }
    let mut words: Vec<&str> = name.split(['_', '.']).collect();
    let mut take_last = |table: &[(&str, &'static str)]| {
        let found = meaning(table, words[1..].last()?)?;
        words.pop();
        Some(found)
    };
    let unit = take_last(&UNITS).map(|it| format!(" ({it})"));
    let statistic = take_last(&STATISTICS).map(|it| format!("{it} "));
    statistic.unwrap_or_default() + &words.join(" ") + &unit.unwrap_or_default()
}
