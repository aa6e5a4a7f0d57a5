//! Chunks of awkward shapes, each at a usual size and at ten times that.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use conformance::files;
use conformance::form::Form;

const EVERY_DIALECT: &[&str] = &["lua51", "lua52", "lua53", "lua54", "lua55", "luajit", "luau13"];

/// A family of chunks that grow in one way.
#[derive(Debug)]
pub(crate) struct Shape {
    pub(super) name: &'static str,
    pub(super) forms: &'static [&'static str],
    /// The count at the usual size.
    usual: usize,
    recipe: Recipe,
}

#[derive(Debug)]
enum Recipe {
    Source(fn(usize, &Form) -> String),
    /// For what no compiler writes.
    Chunk(fn(usize) -> Vec<u8>),
}

pub(crate) const STATEMENTS: Shape = Shape {
    name: "statements",
    forms: EVERY_DIALECT,
    usual: 6000,
    recipe: Recipe::Source(statements),
};

pub(super) const SHAPES: [Shape; 8] = {
    use Recipe::{Chunk, Source};
    const fn shape(name: &'static str, usual: usize, recipe: Recipe) -> Shape {
        Shape { name, forms: EVERY_DIALECT, usual, recipe }
    }
    [
        STATEMENTS,
        shape("blocks", 3000, Source(blocks)),
        shape("locals", 3000, Source(locals)),
        shape("functions", 3000, Source(functions)),
        shape("upvalue-chains", 18, Source(upvalue_chains)),
        shape("long-string", 1000, Source(long_string)),
        // Only these formats store a string once for all functions.
        Shape {
            forms: &["lua55", "luau13"],
            ..shape("shared-string", 1000, Source(shared_string))
        },
        Shape { forms: &["luau3"], ..shape("many-parents", 200, Chunk(many_parents)) },
    ]
};

impl Shape {
    /// The chunk at `scale` times the usual size, made if need be.
    pub(crate) fn chunk(&self, form: &Form, scale: usize) -> Result<PathBuf> {
        let count = self.usual * scale;
        let folder =
            files::cache().join(format!("bench/scaling/{}-{count}-{}", self.name, form.name()));
        files::fill_once(&folder, |folder| match self.recipe {
            Recipe::Chunk(make) => files::write(&folder.join("shape.luac"), make(count)),
            Recipe::Source(make) => {
                files::write(&folder.join("shape.lua"), make(count, form))?;
                let refusal =
                    form.compile(folder, &[["shape.lua".into(), folder.join("shape.luac")]])?;
                ensure!(refusal.is_empty(), "{}, {}: {refusal}", self.name, form.name());
                Ok(())
            }
        })?;
        Ok(folder.join("shape.luac"))
    }
}

/// One function, with a constant of its own in each statement.
fn statements(count: usize, _: &Form) -> String {
    let statement = |n| match n % 3 {
        0 => format!("t.field{n} = t.count + 1\n"),
        1 => format!("print('text{n}', t)\n"),
        _ => format!("global{n} = os.time()\n"),
    };
    "local t = ...\n".to_owned() + &(0..count).map(statement).collect::<String>()
}

/// Branches and loops, with values that live through all of them.
fn blocks(count: usize, _: &Form) -> String {
    let aliases: String = (0..100).map(|n| format!("local v{n} = library.f{n}\n")).collect();
    let block = |n: usize| match n % 3 {
        0 => format!("if a then v{}(1) end\n", n % 100),
        1 => "while a do a = a.next end\n".into(),
        _ => "if a then b = v0 else b = v1 end\n".into(),
    };
    format!("local a, b = ...\n{aliases}{}b()\n", (0..count).map(block).collect::<String>())
}

fn locals(count: usize, _: &Form) -> String {
    (0..count).map(|n| format!("do local v{n} = f() v{n}() end\n")).collect()
}

/// Siblings that each capture a local of their own and a shared one.
fn functions(count: usize, _: &Form) -> String {
    let function = "do local own = f() t[own] = function() return run(own) end end\n";
    "local run = os.execute\n".to_owned() + &function.repeat(count)
}

/// Nests of functions that pass 50 upvalues down through every level.
fn upvalue_chains(depth: usize, _: &Form) -> String {
    let aliases: String = (0..50).map(|n| format!("local v{n} = library.f{n}\n")).collect();
    let uses: String = (0..50).map(|n| format!("v{n}() ")).collect();
    let nest = format!(
        "do {}{uses}{} end\n",
        "local function f() v0() ".repeat(depth),
        "end f() ".repeat(depth)
    );
    aliases + &nest.repeat(40)
}

/// A local that the compiler folds into each use, where it can.
fn long_constant(count: usize, form: &Form) -> String {
    let attribute = if matches!(&*form.dialect, "lua54" | "lua55") { "<const>" } else { "" };
    format!("local text {attribute} = '{}'\n", "long".repeat(count))
}

fn long_string(count: usize, form: &Form) -> String {
    long_constant(count, form) + &"require(text) x = _G[text]\n".repeat(count / 2)
}

fn shared_string(count: usize, form: &Form) -> String {
    long_constant(count, form) + &"f = function() require(text) end\n".repeat(count)
}

/// Luau version 3: layers of functions, each a parent of two in the layer below, so that the
/// paths from the top double at each layer. At the bottom is one long function.
fn many_parents(layers: usize) -> Vec<u8> {
    const WIDTH: usize = 20;
    const LOADNIL: [u8; 4] = [2, 0, 0, 0];
    const GETUPVAL: [u8; 4] = [9, 0, 0, 0];
    const CALL: [u8; 4] = [21, 0, 1, 1];
    const RETURN: [u8; 4] = [22, 0, 1, 0];
    const CAPTURE_VALUE: [u8; 4] = [70, 0, 0, 0];
    const CAPTURE_UPVALUE: [u8; 4] = [70, 2, 0, 0];
    let new_closure = |child: usize| [19, 1, child as u8, 0];

    let mut chunk = vec![3, 0];
    let main = 1 + layers * WIDTH;
    push_varint(&mut chunk, main + 1);
    let mut function = |upvalues: u8, code: &[[u8; 4]], children: &[usize]| {
        chunk.extend([2, 0, upvalues, 0]);
        push_varint(&mut chunk, code.len() + 1);
        chunk.extend(code.as_flattened().iter().chain(&RETURN));
        chunk.extend([0, children.len() as u8]);
        children.iter().for_each(|&child| push_varint(&mut chunk, child));
        // No line, name, line table or debug data.
        chunk.extend([0; 4]);
    };
    function(1, &[GETUPVAL, CALL].repeat(layers * 10), &[]);
    let id = |layer: usize, place: usize| 1 + layer * WIDTH + place % WIDTH;
    for layer in 0..layers {
        for place in 0..WIDTH {
            let child = |place| layer.checked_sub(1).map_or(0, |below| id(below, place));
            let code =
                [new_closure(0), CAPTURE_UPVALUE, new_closure(1), CAPTURE_UPVALUE, GETUPVAL, CALL];
            function(1, &code, &[child(place), child(place + 1)]);
        }
    }
    let closures = (0..WIDTH).flat_map(|child| [new_closure(child), CAPTURE_VALUE]);
    let top: Vec<_> = (0..WIDTH).map(|place| id(layers - 1, place)).collect();
    function(0, &[LOADNIL].into_iter().chain(closures).collect::<Vec<_>>(), &top);
    push_varint(&mut chunk, main);
    chunk
}

fn push_varint(bytes: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}
