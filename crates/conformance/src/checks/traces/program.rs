//! Random programs that end, and whose every call reports itself.

use fastrand::Rng;

use super::values::Values;

#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub has_env: bool,
    pub has_goto: bool,
    pub is_luau: bool,
}

/// `flip` is a coin that ends up always false, `keep` stores a closure, and `fire` runs some of
/// those stored. `Other` can stand in for `_ENV`, and then gives other functions for the same names.
/// `spoil` changes a table, and does so again whenever `fire` runs.
const PRELUDE: &str = r#"
do
  local print, getlocal, sub, gsub = print, debug and debug.getlocal, string.sub, string.gsub
  local type = type
  local function show(value)
    return type(value) == "table" and "{" .. value.s .. "/" .. value.n.s or value
  end
  function say(id, name, value) print(id .. " " .. name .. " " .. show(value)) end
  function same(value) return value end
  local function reporter(name)
    return function(id, value)
      local line = id .. " " .. name .. " " .. show(value)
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
  local spoiled, other = nil, B
  function spoil(table) spoiled, table.f, table.s, table.n.s = table, other, "z", "z" end
  local spoil = spoil
  function fire()
    if spoiled then spoil(spoiled) end
    depth = depth + 1
    for index = 1, depth < 3 and #kept or 0 do
      if flip() then kept[index]() end
    end
    depth = depth - 1
  end
  Other = { A = reporter("Other.A"), B = reporter("Other.B"), flip = flip, keep = keep, fire = fire,
    T = { a = reporter("Other.T.a"), b = reporter("Other.T.b") }, ipairs = ipairs, _G = _G }
  setmetatable(Other, { __index = _ENV })
end
"#;

pub(super) fn generate(seed: u64, dialect: Dialect) -> String {
    let text = PRELUDE.replace("SEED", &seed.to_string());
    let random = Rng::with_seed(seed);
    let mut program = Program {
        values: Values { random, variables: Vec::new(), is_luau: dialect.is_luau, names: 0 },
        dialect,
        text,
        labels: Vec::new(),
        in_loop: false,
        may_replace_env: dialect.has_env && seed.is_multiple_of(8),
    };
    for global in ["G1", "G2"] {
        let closure = program.values.closure();
        program.line(format!("{global} = {closure}"));
    }
    program.block(0);
    program.text + "fire()\n"
}

struct Program {
    values: Values,
    dialect: Dialect,
    text: String,
    labels: Vec<String>,
    in_loop: bool,
    may_replace_env: bool,
}

impl Program {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref();
        self.text.push('\n');
    }

    /// Labels come after the declarations, so that no `goto` enters the scope of a local.
    fn block(&mut self, depth: u32) {
        let (variables, labels) = (self.values.variables.len(), self.labels.len());
        for _ in 0..self.values.random.u8(..3) + 4 * u8::from(depth == 0) {
            let kind = self.values.kind();
            let (name, value) = (self.values.fresh(kind), self.values.value(kind));
            self.line(format!("local {name} = {value}"));
            self.values.variables.push(name);
        }
        let label_count =
            if self.dialect.has_goto { self.values.random.u8(..8).saturating_sub(5) } else { 0 };
        let mut unplaced: Vec<_> = (0..label_count).map(|_| self.values.fresh('l')).collect();
        self.labels.extend_from_slice(&unplaced);
        for _ in 0..self.values.random.u32(1..4) + 5 * u32::from(depth == 0) {
            if let Some(label) = unplaced.pop_if(|_| self.values.random.bool()) {
                self.line(format!("::{label}::"));
            }
            self.statement(depth);
        }
        unplaced.iter().for_each(|label| self.line(format!("::{label}::")));
        self.call();
        self.values.variables.truncate(variables);
        self.labels.truncate(labels);
    }

    fn call(&mut self) {
        let kind = self.values.one_of(&['s', 's', 's', 's', 't']);
        let (callee, id, argument) =
            (self.values.value('f'), self.values.fresh('c'), self.values.value(kind));
        self.line(format!("do {callee}('{id}', {argument}) end"));
    }

    fn store(&mut self) {
        let Some(table) = self.values.variable('t') else { return };
        let line = match self.values.random.u8(..16) {
            0..4 => format!("{table}.f = {}", self.values.value('f')),
            4..8 => format!("{table}.s = {}", self.values.value('s')),
            8 => format!("{table}[same('s')] = {}", self.values.value('s')),
            9 | 10 => format!("{table}.n.s = {}", self.values.value('s')),
            11 => format!("{table}.n = {}", self.values.inner_table()),
            12 => format!(
                "{table}{} = {}",
                self.values.one_of(&[".g", ".n.g"]),
                self.values.closure()
            ),
            13 => format!("G2 = {}", self.values.closure()),
            _ => format!("spoil({table})"),
        };
        self.line(line);
    }

    fn nested(&mut self, depth: u32, [start, end]: [&str; 2], in_loop: bool) {
        let outer = std::mem::replace(&mut self.in_loop, in_loop);
        self.line(start);
        self.block(depth + 1);
        self.line(end);
        self.in_loop = outer;
    }

    fn statement(&mut self, depth: u32) {
        if self.values.random.u8(..4) == 0 {
            self.store();
        }
        match self.values.random.u8(..if depth < 4 { 20 } else { 11 }) {
            0..3 => {
                let kind = self.values.kind();
                if let Some(name) = self.values.variable(kind) {
                    let value = self.values.value(kind);
                    self.line(format!("{name} = {value}"));
                }
            }
            3 | 4 => self.line("fire()"),
            5 if self.in_loop => self.line("if flip() then break end"),
            6 if self.in_loop && self.dialect.is_luau => self.line("if flip() then continue end"),
            6 | 7 if !self.labels.is_empty() => {
                let label = self.labels[self.values.random.usize(..self.labels.len())].clone();
                self.line(format!("if flip() then goto {label} end"));
            }
            8 if self.may_replace_env => self.line("if flip() then _ENV = Other or _ENV end"),
            9 if self.values.random.u8(..4) == 0 => {
                self.line("if flip() and flip() then return end")
            }
            11 => self.nested(depth, ["if flip() then", "end"], self.in_loop),
            12 => {
                self.nested(depth, ["if flip() then", "else"], self.in_loop);
                self.nested(depth, ["", "end"], self.in_loop);
            }
            13 => self.nested(depth, ["while flip() do", "end"], true),
            14 => self.nested(depth, ["repeat", "until not flip()"], true),
            15 if self.values.random.bool() => self.nested(depth, ["for i = 1, 2 do", "end"], true),
            15 => self.nested(depth, ["for _, v in ipairs({ 1, 2 }) do", "end"], true),
            16 if self.may_replace_env => {
                self.nested(depth, ["do local _ENV = Other or _ENV", "end"], self.in_loop);
            }
            16 => self.nested(depth, ["do", "end"], self.in_loop),
            17..20 => {
                let labels = std::mem::take(&mut self.labels);
                let parameters = [(); 2].map(|()| self.values.fresh('s'));
                let start = format!("do local function g({})", parameters.join(", "));
                if self.values.random.bool() {
                    self.nested(depth, ["keep(function()", "end)"], false);
                } else {
                    self.values.variables.extend(parameters);
                    self.nested(
                        depth,
                        [&start, "end g('p0', 'p1') if flip() then g('p0', 'p1') end end"],
                        false,
                    );
                    self.values.variables.truncate(self.values.variables.len() - 2);
                }
                self.labels = labels;
            }
            _ => self.call(),
        }
    }
}
