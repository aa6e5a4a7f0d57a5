//! Random programs that move request text about. Every one runs to its end without an error.

use std::fmt::Write;

/// The module that each program requires.
pub(super) const HELPERS: &str = r#"local M = {}
local unpack = unpack or table.unpack
function M.same(text) return text end
function M.length(text) return #text .. "" end
function M.swap(a, b) return b, a end
function M.second(...) return (select(2, ...)) end
function M.join(...) return table.concat({ ... }, " ") end
function M.last(list) local _, b = unpack(list) return b end
function M.apply(f, ...) return f(...) end
function M.constant(text) return function() return text end end
function M.record(a, b) return { a = a, b = b } end
function M.field(record) return record.a end
function M.fill(record, text) record.b = text end
function M.copy(from, to) to.a = from.b end
function M.inner(box) return box.record end
function M.pad(n, text) if n == 0 then return text end return M.pad(n - 1, text .. " ") end
local Class = {}
Class.__index = Class
function M.new(a, b) return setmetatable({ a = a, b = b }, Class) end
function Class:first() return self.a end
return M
"#;

/// A plain program has no branches and assigns to nothing, so one run shows all its flows.
pub(super) fn is_plain(seed: u64) -> bool {
    seed.is_multiple_of(2)
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    /// A table with the texts `a` and `b`.
    Record,
    /// A table with a record in `record`.
    Box,
    List,
    /// Takes a text and a record, and returns a text.
    Function,
}

struct Generator {
    random: fastrand::Rng,
    is_plain: bool,
    scope: Vec<(Kind, String)>,
    count: u32,
    /// How many blocks are open.
    depth: u32,
    source: String,
}

pub(super) fn generate(seed: u64) -> String {
    let mut generator = Generator {
        random: fastrand::Rng::with_seed(seed),
        is_plain: is_plain(seed),
        scope: vec![(Kind::Text, "text".into()), (Kind::Record, "record".into())],
        count: 0,
        depth: 0,
        source: "local H = require('helpers')\nlocal flip = false\n\
            text, record = '', { a = '', b = '' }\n\
            local function toss() flip = not flip return flip end\n"
            .into(),
    };
    // Half the programs work in a function, where nothing is made only once.
    let is_wrapped = seed % 4 >= 2;
    generator.source += if is_wrapped { "local function main()\n" } else { "do\n" };
    (0..24).for_each(|_| generator.statement());
    (0..4).for_each(|_| generator.sink());
    generator.source + if is_wrapped { "end\nmain()\nmain()\n" } else { "end\n" }
}

impl Generator {
    fn number(&mut self) -> u32 {
        self.count += 1;
        self.count
    }

    fn pick(&mut self, kind: Kind) -> Option<String> {
        let names: Vec<_> = self.scope.iter().filter(|it| it.0 == kind).collect();
        self.random.choice(names).map(|it| it.1.clone())
    }

    fn choose(&mut self, templates: &[&str], depth: u32) -> String {
        let template = templates[self.random.usize(..templates.len())];
        self.expand(template, depth)
    }

    /// `$` and a letter stand for an expression, and with a capital for a variable. A template
    /// that needs a variable of which there is none gives nothing.
    fn expand(&mut self, template: &str, depth: u32) -> String {
        let mut parts = template.split('$');
        let mut text = parts.next().unwrap_or_default().to_string();
        for part in parts {
            let value = match &part[..1] {
                "t" => Some(self.text(depth)),
                "r" => Some(self.record(depth)),
                "k" => Some(if self.random.bool() { "a" } else { "b" }.into()),
                "n" => Some(format!("'{}'", self.number())),
                "T" => self.pick(Kind::Text),
                "R" => self.pick(Kind::Record),
                "B" => self.pick(Kind::Box),
                "L" => self.pick(Kind::List),
                _ => self.pick(Kind::Function),
            };
            let Some(value) = value else { return String::new() };
            text.extend([&value, &part[1..]]);
        }
        text
    }

    fn text(&mut self, depth: u32) -> String {
        const SIMPLE: &[&str] = &["$T", "$T", "$T", "$R.$k", "'ls'", "luci.http.formvalue($n)"];
        const PLAIN: &[&str] = &[
            "($t .. $t):sub(1, 4000)",
            "($t):upper()",
            "tostring($t)",
            "('%s %d'):format($t, #$t)",
            "(('x'):gsub('x', $t))",
            "(($t):gsub('.+', H.same))",
            "($t):match('.*')",
            "(#$t .. '')",
            "tostring($t == $t)",
            "((tonumber($t) or 0) .. '')",
            "luci.util.shellquote($t)",
            "foreign.pass($t)",
            "H.same($t)",
            "H.length($t)",
            "(H.swap($t, $t))",
            "H.second($t, $t, $t)",
            "H.join($t, $t)",
            "H.last({ $t, $t })",
            "H.apply(H.same, $t)",
            "H.apply(H.length, $t)",
            "H.constant($t)()",
            "H.field($r)",
            "H.pad(2, $t)",
            "H.new($t, $t):first()",
            "(select(2, pcall(H.same, $t)))",
            "($r).$k",
            "$B.record.$k",
            "table.concat($L, ' ')",
            "$F($t, $r)",
            "$F($t, $r)",
        ];
        const OTHER: &[&str] = &["(toss() and $t or $t)", "$L[2]", "$R[toss() and 'a' or 'b']"];
        let templates = match self.random.u32(..8) {
            _ if depth == 0 => SIMPLE,
            0 | 1 => SIMPLE,
            2 if !self.is_plain => OTHER,
            _ => PLAIN,
        };
        match self.choose(templates, depth.saturating_sub(1)) {
            text if text.is_empty() => self.text(depth),

            text => text,
        }
    }

    fn record(&mut self, depth: u32) -> String {
        const ALL: &[&str] = &[
            "$R",
            "$R",
            "$B.record",
            "H.inner($B)",
            "{ a = $t, b = $t }",
            "H.record($t, $t)",
            "H.new($t, $t)",
            "(toss() and $R or $R)",
        ];
        let templates = &ALL[..ALL.len() - usize::from(self.is_plain)];
        let record = self.choose(templates, depth.saturating_sub(1));
        if record.is_empty() { self.record(depth) } else { record }
    }

    fn line(&mut self, line: &str) {
        _ = writeln!(self.source, "{}{line}", "  ".repeat(self.depth as usize));
    }

    fn declare(&mut self, kind: Kind, template: &str) {
        let (value, name) = (self.expand(template, 2), format!("v{}", self.number()));
        self.line(&format!("local {name} = {value}"));
        self.scope.push((kind, name));
    }

    fn sink(&mut self) {
        let line = self.choose(&["os.execute($t, $n)", "pcall(io.popen, $t, $n)"], 1);
        self.line(&line);
    }

    fn statement(&mut self) {
        const ASSIGNMENTS: &[&str] = &[
            "$T = $t",
            "$T = $t",
            "$R = $r",
            "$R.$k = $t",
            "$R.$k = $t",
            "$B.record = $r",
            "$B.record.$k = $t",
            "H.inner($B).$k = $t",
            "H.fill($r, $t)",
            "H.copy($r, $r)",
            "table.insert($L, $t)",
            "table.insert($L, 1, $t)",
            "$F($t, $r)",
        ];
        const BLOCKS: &[&str] = &["if toss() then", "if not toss() then", "for _ = 1, 2 do", "do"];
        let can_nest = self.depth < 2;
        match self.random.u32(..if self.is_plain { 9 } else { 18 }) {
            0..3 => self.declare(Kind::Text, "$t"),
            3 => self.declare(Kind::Record, "$r"),
            4 => self.declare(Kind::Box, "{ record = $r }"),
            5 => self.declare(Kind::List, "{ $t, $t }"),
            6 if can_nest => self.function(),
            // In a plain program, only the outermost statements are sure to run.
            6..9 if self.is_plain && self.depth > 0 => {}
            6..9 => self.sink(),
            9..11 if can_nest => {
                let head = self.choose(BLOCKS, 0);
                self.block(&head, &[], "");
            }
            11 if can_nest => {
                let name = format!("v{}", self.number());
                let over = self.choose(&["pairs($r)", "ipairs({ $t, $t })"], 1);
                self.block(
                    &format!("for _, item in {over} do local {name} = item"),
                    &[(Kind::Text, name)],
                    "",
                );
            }
            _ => {
                let line = self.choose(ASSIGNMENTS, 2);
                self.line(&line);
            }
        }
    }

    /// It comes into scope after its own body, so that nothing recurses.
    fn function(&mut self) {
        let [name, text, record] = [(); 3].map(|()| format!("v{}", self.number()));
        let head = format!("local function {name}({text}, {record})");
        self.block(&head, &[(Kind::Text, text), (Kind::Record, record)], "return $t");
        self.scope.push((Kind::Function, name));
    }

    fn block(&mut self, head: &str, locals: &[(Kind, String)], last: &str) {
        self.line(head);
        let outer = self.scope.len();
        self.scope.extend_from_slice(locals);
        self.depth += 1;
        (0..self.random.u32(1..5)).for_each(|_| self.statement());
        let last = self.expand(last, 2);
        self.line(&last);
        self.depth -= 1;
        self.scope.truncate(outer);
        self.line("end");
    }
}
