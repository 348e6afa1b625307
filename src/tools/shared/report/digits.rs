//! Large numbers as people read them.

/// The text with a comma between the thousands of each number that has five digits or more.
pub fn with_separators(text: &str) -> String {
    let group = |word: &str| {
        let digits = word.trim_start_matches(['-', '(']);
        let length = digits.find(|it: char| !it.is_ascii_digit()).unwrap_or(digits.len());
        let (mut word, start) = (word.to_owned(), word.len() - digits.len());
        for from_end in (3..length).step_by(3).filter(|_| length > 4) {
            word.insert(start + length - from_end, ',');
        }
        word
    };
    text.split(' ').map(group).collect::<Vec<_>>().join(" ")
}

#[test]
fn only_the_whole_part_of_a_long_number_is_grouped() {
    let text = "case12345: 2026 -1234567.12345, (100000) 12345 moves/s";
    assert_eq!(with_separators(text), "case12345: 2026 -1,234,567.12345, (100,000) 12,345 moves/s");
}
