//! Patterns for names.

/// `*` is any text, `?` any one character, and `\` makes the next stand for itself. So do brackets,
/// which are common in names.
#[derive(Clone, Debug)]
pub(crate) struct Glob(Vec<Part>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    AnyText,
    AnyLetter,
    Letter(char),
}

impl Glob {
    pub(crate) fn new(pattern: &str) -> Self {
        let (mut parts, mut letters) = (Vec::new(), pattern.chars());
        while let Some(letter) = letters.next() {
            parts.push(match letter {
                '*' => Part::AnyText,
                '?' => Part::AnyLetter,
                '\\' => Part::Letter(letters.next().unwrap_or(letter)),
                _ => Part::Letter(letter),
            });
        }
        Self(parts)
    }

    /// The global that every matching name starts with, and whether that may go on.
    pub(crate) fn global(&self) -> Option<(String, bool)> {
        let letter = |part: &Part| match *part {
            Part::Letter(letter) if letter.is_ascii_alphanumeric() || letter == '_' => Some(letter),
            _ => None,
        };
        let global: String = self.0.iter().map_while(letter).collect();
        let may_go_on = matches!(self.0.get(global.len()), Some(Part::AnyText | Part::AnyLetter));
        // These start names without being constants of the chunk.
        let others = ["_G", "nil", "true", "false", "inf", "NaN", "vector"];
        let is_other =
            others.iter().any(|it| *it == global || may_go_on && it.starts_with(&global));
        (!is_other && !global.chars().next()?.is_ascii_digit()).then_some((global, may_go_on))
    }

    /// Whether all of `name` matches. Only the last `*` is ever tried again.
    pub(crate) fn matches(&self, name: &str) -> bool {
        let (mut parts, mut letters) = (self.0.iter(), name.chars());
        let mut retry = None;
        loop {
            let part = parts.next();
            if part == Some(&Part::AnyText) {
                retry = Some((parts.clone(), letters.clone()));
                continue;
            }
            match (part, letters.next()) {
                (None, None) => return true,
                (Some(Part::AnyLetter), Some(_)) => continue,
                (Some(&Part::Letter(wanted)), Some(letter)) if wanted == letter => continue,
                _ => {}
            }
            let Some((after_star, start)) = &mut retry else { return false };
            if start.next().is_none() {
                return false;
            }
            (parts, letters) = (after_star.clone(), start.clone());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Glob;

    #[test]
    fn it_agrees_with_a_regular_expression() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut text = |letters: &[char]| -> String {
            (0..random.usize(..6)).map(|_| letters[random.usize(..letters.len())]).collect()
        };
        for _ in 0..200 {
            let pattern = text(&['a', 'é', '*', '?']);
            let oracle = format!("^{}$", pattern.replace('*', ".*").replace('?', "."));
            let (glob, oracle) = (Glob::new(&pattern), regex::Regex::new(&oracle).unwrap());
            for name in [(); 30].map(|()| text(&['a', 'é'])) {
                assert_eq!(glob.matches(&name), oracle.is_match(&name), "{pattern} {name}");
            }
        }
        assert!(Glob::new(r"t[\?]").matches("t[?]") && !Glob::new(r"t[\?]").matches("t[1]"));
    }
}
