//! The expressions of a random program: functions, strings and tables of both.

use fastrand::Rng;

/// The variables in scope, whose first letters give their kinds: `f`, `s` or `t`.
pub(super) struct Values {
    pub(super) random: Rng,
    pub(super) variables: Vec<String>,
    pub(super) is_luau: bool,
    pub(super) names: u32,
}

impl Values {
    pub(super) fn fresh(&mut self, prefix: char) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    pub(super) fn kind(&mut self) -> char {
        self.one_of(&['f', 'f', 's', 's', 't'])
    }

    pub(super) fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    pub(super) fn variable(&mut self, kind: char) -> Option<String> {
        let fitting: Vec<_> = self.variables.iter().filter(|name| name.starts_with(kind)).collect();
        self.random.choice(fitting).cloned()
    }

    pub(super) fn value(&mut self, kind: char) -> String {
        match (self.random.u8(..20), self.variable(kind), self.variable('t'), kind) {
            (0, ..) => format!("(flip() and {} or {})", self.value(kind), self.value(kind)),
            (1..10, Some(variable), ..) => variable,
            (10..13, _, Some(table), 'f') => table + self.one_of(&[".f", ".f", ".g", ".n.g"]),
            (10..13, _, Some(table), 's') => table + self.one_of(&[".s", ".s", ".n.s"]),
            (13..17, .., 's') => self.computed_string(),
            (13, .., 'f') => self.closure(),
            (14, .., 'f') => self.one_of(&["G1", "G2", "T[('A'):lower()]", "T['' .. 'b']"]).into(),
            // Luau's sandbox keeps a script's globals out of `_G`.
            (15, .., 'f') if !self.is_luau => "_G.A".into(),
            (.., 'f') => self.one_of(&["A", "A", "B", "T.a", "T.b"]).into(),
            (.., 's') => self.literal().into(),
            _ => {
                let (f, s, g) = (self.value('f'), self.value('s'), self.closure());
                format!("{{ f = {f}, s = {s}, g = {g}, n = {} }}", self.inner_table())
            }
        }
    }

    pub(super) fn inner_table(&mut self) -> String {
        match self.variable('t').filter(|_| self.random.u8(..4) == 0) {
            Some(variable) => variable,
            None => format!("{{ s = {}, g = {} }}", self.literal(), self.closure()),
        }
    }

    /// A function that reports its own number.
    pub(super) fn closure(&mut self) -> String {
        format!("(function(id, value) say(id, '{}', value) end)", self.fresh('F'))
    }

    fn literal(&mut self) -> &'static str {
        self.one_of(&["'x'", "'x'", "'y'", "'aBcxd'"])
    }

    /// It has at most one variable, so that no loop doubles a string.
    fn computed_string(&mut self) -> String {
        let (value, literal) = (self.value('s'), self.literal());
        let [from, to] = [(); 2].map(|()| self.random.i32(-6..7));
        match self.random.u8(..17) {
            0..3 => format!("({value} .. {literal})"),
            3 => format!("({literal} .. {value} .. 'z')"),
            4 => format!("(same({}) or {value})", self.one_of(&["nil", "false", "'o'"])),
            5 => format!("(flip() and same(nil) or same({literal}) or {value})"),
            6 => format!("(same({}) and {value} or 'e')", self.one_of(&["nil", "'o'"])),
            7 => format!("string.char({}, 100 + ({literal}):len())", self.random.u8(97..123)),
            8 => format!("({value}):{}()", self.one_of(&["reverse", "upper", "lower"])),
            9 => format!("string.sub({value}, {from}, {to})"),
            10 => format!("({value}):sub({from})"),
            11 => format!("({literal}):rep({})", from.min(3)),
            12 => format!(
                "table.concat({{ {literal}, {value}, 'w' }}{})",
                self.one_of(&["", ", '-'"])
            ),
            13 => format!("('%s%%%d%x%c'):format({value}, {from}, {}, 65)", to.abs() * 5),
            14 => format!("(({value}):gsub({}, 'q'))", self.one_of(&["'x'", "'-'", "'Bc'", "'.'"])),
            15 => format!(
                "string.char(({literal}):byte(-1) - {} % 3, (table.unpack or unpack)({{ 98 }}))",
                to.abs()
            ),
            _ => format!("tostring({value})"),
        }
    }
}
