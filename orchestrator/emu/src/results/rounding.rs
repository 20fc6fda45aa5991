//! How many decimals a figure is shown with.

use emu_model::units::tidied;

/// A smaller difference is an error of floating point.
const NEGLIGIBLE: f64 = 1e-9;
const MOST_DECIMALS: usize = 10;

/// The decimals that give `value` this many significant digits.
pub fn decimals_for(value: f64, digits: u8) -> usize {
    match value.abs() > NEGLIGIBLE {
        true => (f64::from(digits) - 1.0 - tidied(value).abs().log10().floor()).max(0.0) as usize,
        false => 0,
    }
}

/// At least `usual`. There are more if `value` would lose its second digit or read as exactly 1,
/// as a share of 0.9996 would, or if the `margin` of its interval would read as 0.
fn decimals(usual: usize, value: f64, margin: Option<f64>) -> usize {
    let least = usual.max(decimals_for(margin.unwrap_or(0.0), 1));
    let is_faithful = |&decimals: &usize| {
        let scale = 10_f64.powi(decimals as i32);
        let rounded = (value * scale).round() / scale;
        (rounded - value).abs() < NEGLIGIBLE
            || (decimals >= decimals_for(value, 2) && rounded != 1.0)
    };
    (least..MOST_DECIMALS).find(is_faithful).unwrap_or(least)
}

pub fn shown(value: Option<f64>, usual: usize, unit: &str) -> String {
    value.map_or("n/a".into(), |it| format!("{it:.*}{unit}", decimals(usual, it, None)))
}

/// A value and the two ends of its interval, with the same decimals.
pub fn shown_with_ends(value: f64, [low, high]: [f64; 2], usual: usize) -> [String; 3] {
    let decimals = decimals(usual, value, Some((high - low) / 2.0));
    [value, low, high].map(|it| format!("{it:.decimals$}"))
}

/// Such as `0.253 ± 0.004`.
pub fn shown_with_margin(value: f64, margin: Option<f64>, usual: usize) -> String {
    let decimals = decimals(usual, value, margin);
    let margin = margin.map(|it| format!(" ± {it:.decimals$}"));
    format!("{value:.decimals$}{}", margin.unwrap_or_default())
}

/// With three digits, or as many more as tell `value` from each of `bounds`.
pub fn shown_apart_from(bounds: &[f64], value: f64, margin: Option<f64>) -> String {
    let least = decimals(decimals_for(value, 3), value, margin);
    let is_clear = |decimals: &usize| {
        let rounded = |it: f64| format!("{it:.decimals$}");
        bounds.iter().all(|&it| (it - value).abs() < NEGLIGIBLE || rounded(it) != rounded(value))
    };
    shown_with_margin(value, margin, (least..MOST_DECIMALS).find(is_clear).unwrap_or(least))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_turns_nothing_into_none_or_all() {
        let ratios = [0.0, 0.00004, 0.00123, 0.002, 0.25349, 0.99996, 1.0];
        assert_eq!(
            ratios.map(|it| shown(Some(it), 3, "")),
            ["0.000", "0.00004", "0.0012", "0.002", "0.253", "0.99996", "1.000"]
        );
        assert_eq!([5.0, 12.0].map(|it| shown(Some(it), 0, "")), ["5", "12"]);
    }

    #[test]
    fn a_narrow_interval_keeps_its_width() {
        assert_eq!(shown_with_margin(0.25349, Some(0.00021), 3), "0.2535 ± 0.0002");
        assert_eq!(shown_with_margin(0.25349, Some(0.0), 3), "0.253 ± 0.000");
        assert_eq!(shown_with_ends(70.001, [69.998, 70.004], 2), ["70.001", "69.998", "70.004"]);
    }
}
