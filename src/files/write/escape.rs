//! Escapes group and region names for XML and CSV output. The names come from input files, so they
//! must not be able to inject markup, spreadsheet formulas or terminal control codes.

/// `text` for an XML element or attribute.
pub(crate) fn xml(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&apos;")
}

/// `text` as one CSV field that no spreadsheet evaluates.
pub(super) fn csv(text: &str) -> String {
    const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];
    let mut field = String::new();
    for character in printable(text).chars() {
        // Spreadsheets in many languages start a new cell at a semicolon, quoted or not.
        let before = field.trim_end_matches(|c: char| c.is_whitespace() || c == '"');
        if FORMULA_STARTS.contains(&character) && (before.is_empty() || before.ends_with(';')) {
            field.push('\'');
        }
        field.push(character);
    }
    if field.contains([',', ';', '"']) || field.trim() != field {
        field = format!("\"{}\"", field.replace('"', "\"\""));
    }
    field
}

/// Replaces what XML forbids, and what would break a line or steer a terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_control_characters_become_text() {
        assert_eq!(xml("<a b=\"c\">&'\0"), "&lt;a b=&quot;c&quot;&gt;&amp;&apos;\u{fffd}");
    }

    #[test]
    fn no_csv_field_starts_a_formula_or_a_new_field() {
        for (name, field) in [
            ("inlet-2", "inlet-2"),
            ("=1+1", "'=1+1"),
            ("  @SUM(A1)", "\"  '@SUM(A1)\""),
            ("a;-1", "\"a;'-1\""),
            ("a,\"b\"", "\"a,\"\"b\"\"\""),
            ("\t+1\r\n", "\u{fffd}+1\u{fffd}\u{fffd}"),
        ] {
            assert_eq!(csv(name), field);
        }
    }
}
