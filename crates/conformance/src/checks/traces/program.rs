//! Random programs that end, and whose every call reports itself.

use fastrand::Rng;

#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub has_env: bool,
    pub has_goto: bool,
    pub is_luau: bool,
}

/// `flip` is a coin that ends up always false, `keep` stores a closure, and `fire` runs some of
/// those stored. `Other` can stand in for `_ENV`, and then gives other functions for the same names.
const PRELUDE: &str = r#"
do
  local print, getlocal, sub, gsub = print, debug and debug.getlocal, string.sub, string.gsub
  local function reporter(name)
    return function(id, value)
      local line = id .. " " .. name .. " " .. value
      for index = 1, getlocal and 255 or 0 do
        local variable = getlocal(2, index)
        if not variable or sub(variable, -10) == "temporary)" then break end
        line = line .. " " .. gsub(variable, " ", "~")
      end
      print(line)
    end
  end
  A, B, T = reporter("A"), reporter("B"), { a = reporter("T.a"), b = reporter("T.b") }
  local state, flips, kept, depth = SEED, 0, {}, 0
  function flip()
    state, flips = (state * 75 + 74) % 65537, flips + 1
    return flips < 600 and state % 16 < 9
  end
  local flip = flip
  function keep(closure) kept[#kept % 8 + 1] = closure end
  function fire()
    depth = depth + 1
    for index = 1, depth < 3 and #kept or 0 do
      if flip() then kept[index]() end
    end
    depth = depth - 1
  end
  Other = { A = reporter("Other.A"), B = reporter("Other.B"), flip = flip, keep = keep, fire = fire,
    T = { a = reporter("Other.T.a"), b = reporter("Other.T.b") }, ipairs = ipairs, _G = _G }
end
"#;

pub(super) fn generate(seed: u64, dialect: Dialect) -> String {
    let text = PRELUDE.replace("SEED", &seed.to_string());
    let mut program = Program {
        random: Rng::with_seed(seed),
        dialect,
        text,
        variables: Vec::new(),
        labels: Vec::new(),
        names: 0,
        in_loop: false,
        may_replace_env: dialect.has_env && seed.is_multiple_of(8),
    };
    program.block(0);
    program.text + "fire()\n"
}

struct Program {
    random: Rng,
    dialect: Dialect,
    text: String,
    /// Those in scope. Names with `f` hold functions, and those with `s` strings.
    variables: Vec<String>,
    labels: Vec<String>,
    names: u32,
    in_loop: bool,
    may_replace_env: bool,
}

impl Program {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref();
        self.text.push('\n');
    }

    fn fresh(&mut self, prefix: char) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn variable(&mut self, kind: char) -> Option<String> {
        let fitting: Vec<_> = self.variables.iter().filter(|name| name.starts_with(kind)).collect();
        self.random.choice(fitting).cloned()
    }

    fn value(&mut self, kind: char) -> String {
        let plain: &[_] = match kind {
            // Luau's sandbox keeps a script's globals out of `_G`.
            'f' if self.dialect.is_luau => &["A", "A", "B", "T.a", "T.b"],
            'f' => &["A", "A", "B", "T.a", "T.b", "_G.A"],
            _ => &["'x'", "'x'", "'y'"],
        };
        match (self.random.u8(..10), self.variable(kind)) {
            (0, _) => format!("(flip() and {} or {})", self.value(kind), self.value(kind)),
            (1..7, Some(variable)) => variable,
            _ => plain[self.random.usize(..plain.len())].into(),
        }
    }

    /// Labels come after the declarations, so that no `goto` enters the scope of a local.
    fn block(&mut self, depth: u32) {
        let (variables, labels) = (self.variables.len(), self.labels.len());
        for _ in 0..self.random.u8(..3) + 2 * u8::from(depth == 0) {
            let kind = if self.random.u8(..3) == 0 { 's' } else { 'f' };
            let (name, value) = (self.fresh(kind), self.value(kind));
            self.line(format!("local {name} = {value}"));
            self.variables.push(name);
        }
        let label_count =
            if self.dialect.has_goto { self.random.u8(..8).saturating_sub(5) } else { 0 };
        let mut unplaced: Vec<_> = (0..label_count).map(|_| self.fresh('l')).collect();
        self.labels.extend_from_slice(&unplaced);
        for _ in 0..self.random.u32(1..4) + 5 * u32::from(depth == 0) {
            if let Some(label) = unplaced.pop_if(|_| self.random.bool()) {
                self.line(format!("::{label}::"));
            }
            self.statement(depth);
        }
        unplaced.iter().for_each(|label| self.line(format!("::{label}::")));
        self.call();
        self.variables.truncate(variables);
        self.labels.truncate(labels);
    }

    fn call(&mut self) {
        let (callee, id, argument) = (self.value('f'), self.fresh('c'), self.value('s'));
        self.line(format!("do {callee}('{id}', {argument}) end"));
    }

    fn nested(&mut self, depth: u32, [start, end]: [&str; 2], in_loop: bool) {
        let outer = std::mem::replace(&mut self.in_loop, in_loop);
        self.line(start);
        self.block(depth + 1);
        self.line(end);
        self.in_loop = outer;
    }

    fn statement(&mut self, depth: u32) {
        match self.random.u8(..if depth < 4 { 20 } else { 11 }) {
            0..3 => {
                let kind = if self.random.bool() { 's' } else { 'f' };
                if let Some(name) = self.variable(kind) {
                    let value = self.value(kind);
                    self.line(format!("{name} = {value}"));
                }
            }
            3 | 4 => self.line("fire()"),
            5 if self.in_loop => self.line("if flip() then break end"),
            6 if self.in_loop && self.dialect.is_luau => self.line("if flip() then continue end"),
            6 | 7 if !self.labels.is_empty() => {
                let label = self.labels[self.random.usize(..self.labels.len())].clone();
                self.line(format!("if flip() then goto {label} end"));
            }
            8 if self.may_replace_env => self.line("if flip() then _ENV = Other or _ENV end"),
            9 if self.random.u8(..4) == 0 => self.line("if flip() and flip() then return end"),
            11 => self.nested(depth, ["if flip() then", "end"], self.in_loop),
            12 => {
                self.nested(depth, ["if flip() then", "else"], self.in_loop);
                self.nested(depth, ["", "end"], self.in_loop);
            }
            13 => self.nested(depth, ["while flip() do", "end"], true),
            14 => self.nested(depth, ["repeat", "until not flip()"], true),
            15 if self.random.bool() => self.nested(depth, ["for i = 1, 2 do", "end"], true),
            15 => self.nested(depth, ["for _, v in ipairs({ 1, 2 }) do", "end"], true),
            16 if self.may_replace_env => {
                self.nested(depth, ["do local _ENV = Other or _ENV", "end"], self.in_loop);
            }
            16 => self.nested(depth, ["do", "end"], self.in_loop),
            17..20 => {
                let labels = std::mem::take(&mut self.labels);
                let ends = match self.random.bool() {
                    true => ["keep(function()", "end)"],
                    false => ["do local function g()", "end g() if flip() then g() end end"],
                };
                self.nested(depth, ends, false);
                self.labels = labels;
            }
            _ => self.call(),
        }
    }
}
