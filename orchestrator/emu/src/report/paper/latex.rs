//! Users' text as plain ASCII that any LaTeX prints as it is, with no package.

use unicode_normalization::UnicodeNormalization;

use super::typeface::code_point;

const ACCENTS: [(char, &str); 13] = [
    ('\u{300}', "`"),
    ('\u{301}', "'"),
    ('\u{302}', "^"),
    ('\u{303}', "~"),
    ('\u{304}', "="),
    ('\u{306}', "u"),
    ('\u{307}', "."),
    ('\u{308}', "\""),
    ('\u{30a}', "r"),
    ('\u{30b}', "H"),
    ('\u{30c}', "v"),
    ('\u{323}', "d"),
    ('\u{327}', "c"),
];
/// From U+03B1 on.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi \
                     mathit{o} pi rho varsigma sigma tau upsilon phi chi psi omega";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

pub fn escaped(text: &str) -> String {
    let mut letters = text.nfc().peekable();
    let mut latex = String::new();
    while let Some(letter) = letters.next() {
        match letter {
            // Two would be joined into a dash.
            '-' if letters.peek() == Some(&'-') => latex += "-{}",
            _ if letter.is_whitespace() => latex.push(' '),
            _ => latex += &spelled(letter).unwrap_or_else(|| format!("{{{}}}", code_point(letter))),
        }
    }
    latex
}

fn spelled(letter: char) -> Option<String> {
    let command = match letter {
        '#' | '%' | '&' | '_' | '{' | '}' => return Some(format!("\\{letter}")),
        // At the start of a row, they would be read as part of the line break before it.
        '[' | ']' | '*' => return Some(format!("{{{letter}}}")),
        '\\' => r"\textbackslash{}",
        // The usual command takes a font that many installations have only as bitmaps.
        '$' => r"{\char36}",
        '^' => r"\textasciicircum{}",
        '~' => r"$\sim$",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '`' => r"\`{}",
        '"' => r"{\ttfamily\char34}",
        '!'..='~' => return Some(letter.into()),
        '±' => r"$\pm$",
        '×' => r"$\times$",
        '÷' => r"$\div$",
        '−' => "$-$",
        '·' => r"$\cdot$",
        '≤' => r"$\leq$",
        '≥' => r"$\geq$",
        '≈' => r"$\approx$",
        '→' => r"$\rightarrow$",
        '∞' => r"$\infty$",
        '°' => r"$^\circ$",
        'µ' => r"$\mu$",
        'Δ' => r"$\Delta$",
        'Σ' => r"$\Sigma$",
        '†' => r"$\dagger$",
        '‡' => r"$\ddagger$",
        '…' => r"\ldots{}",
        '–' => "--",
        '—' => "---",
        '‘' => "`",
        '’' => "'",
        '“' => "``",
        '”' => "''",
        'ß' => r"\ss{}",
        'æ' => r"\ae{}",
        'Æ' => r"\AE{}",
        'œ' => r"\oe{}",
        'ø' => r"\o{}",
        'Ø' => r"\O{}",
        'ł' => r"\l{}",
        'Ł' => r"\L{}",
        'ı' => r"\i{}",
        'α'..='ω' => {
            let name = GREEK.split_whitespace().nth(letter as usize - 'α' as usize)?;
            return Some(format!("$\\{name}$"));
        }
        _ => {
            let power = SUPERSCRIPTS.chars().position(|it| it == letter);
            return power.map(|digit| format!("$^{digit}$")).or_else(|| accented(letter));
        }
    };
    Some(command.into())
}

fn accented(letter: char) -> Option<String> {
    let mut parts = [letter].into_iter().nfd();
    let base = parts.next().filter(|it| it.is_ascii_alphabetic())?;
    parts.try_fold(base.to_string(), |inner, mark| {
        let (_, command) = ACCENTS.iter().find(|(known, _)| *known == mark)?;
        Some(format!("\\{command}{{{inner}}}"))
    })
}

#[cfg(test)]
mod tests {
    use super::escaped;

    #[test]
    fn text_stays_text() {
        assert_eq!(escaped(r"\input{/etc/x} 5% a_b"), r"\textbackslash{}input\{/etc/x\} 5\% a\_b");
        assert_eq!(escaped("[1] --set\n\nx"), "{[}1{]} -{}-set  x");
        assert_eq!(
            escaped("Ge\u{301}ant Zürich α ω 10⁶"),
            "G\\'{e}ant Z\\\"{u}rich $\\alpha$ $\\omega$ 10$^6$"
        );
        assert_eq!(escaped("東\u{1}"), "{[U+6771]}{[U+0001]}");
    }
}
