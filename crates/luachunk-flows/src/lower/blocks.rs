//! Visits each block once, and merges the frames where paths meet.

use std::collections::HashMap;

use format_core::semantics::Operation;
use luachunk::{Closure, Program};

use super::Lowering;
use super::closures::{Registers, captured_register};
use super::frame::{Frame, Slots};
use super::shape::{Block, Shape};
use crate::code::{Action, Origin, Place, Point, Var};

type Side = fn(&mut Frame) -> &mut Slots;
const SIDES: [Side; 2] = [|frame| &mut frame.values, |frame| &mut frame.cells];

/// How the paths into a block are joined.
#[derive(Default)]
struct Junction {
    /// The frames that came forward, each with the point that it left.
    arrivals: Vec<(Frame, Point)>,
    /// At the head of a loop, the variable for each slot that the loop changes.
    carried: Vec<(Side, u32, Var)>,
}

type Closures<'c, 'a> = HashMap<u32, Closure<'c, 'a>>;

impl<'c, 'a> Lowering<'_, 'c, 'a> {
    /// Gives the point of the exit, unless the allowance runs out.
    pub(super) fn blocks(&mut self) -> Option<Point> {
        self.shared.allowance.spend(1).then_some(())?;
        let program = self.function.program();
        let shape = Shape::new(&program, &mut self.shared.allowance)?;
        let closures = self.shared.chunk.closures(self.function);
        let closures: Closures = closures.map(|it| (it.pc().get(), it)).collect();
        let mut junctions: Vec<_> = shape.blocks.iter().map(|_| Junction::default()).collect();
        junctions[0].arrivals.push((std::mem::take(&mut self.frame), self.entry));
        let mut starts = Vec::new();

        for (rank, block) in shape.blocks.iter().enumerate() {
            starts.push(self.shared.code.places.len() as Point);
            let earliest = block.outermost_loop.map(|head| starts[head]);
            let arrivals = std::mem::take(&mut junctions[rank].arrivals);
            if block.steps.is_empty() {
                self.advance(0, block, earliest);
            } else if !arrivals.is_empty() {
                let changed = changed_by_loop(&program, &shape, block, &closures);
                junctions[rank].carried = self.join(arrivals, changed);
                let mut last = Operation::Nothing;
                for step in &program.steps()[block.steps.clone()] {
                    self.advance(step.pc, block, earliest);
                    last = program.operation(step);
                    self.step(last, closures.get(&step.pc));
                    self.shared.allowance.spend(1).then_some(())?;
                }
                for (to, is_taken) in [(block.target, true), (block.next, false)] {
                    let Some(to) = to else { continue };
                    let before = self.frame.clone();
                    // In a tangle, a block may be entered first from one that comes later.
                    if self.follow(last, is_taken) || !shape.is_reducible {
                        self.arrive(&mut junctions[to], to <= rank);
                    }
                    self.frame = before;
                }
            }
        }
        Some(self.point)
    }

    fn advance(&mut self, pc: u32, block: &Block, earliest: Option<Point>) {
        self.point = self.shared.code.places.len() as Point;
        let (earliest, dominance) = (earliest.unwrap_or(self.point), block.dominance);
        self.shared.code.places.push(Place { body: self.body, pc, earliest, dominance });
    }

    fn arrive(&mut self, junction: &mut Junction, is_back: bool) {
        let mut frame = std::mem::take(&mut self.frame);
        self.shared.allowance.spend((frame.values.len() + frame.cells.len()) as usize / 8);
        if !is_back {
            return junction.arrivals.push((frame, self.point));
        }
        for &(side, register, to) in &junction.carried {
            let from = side(&mut frame).get(register);
            if from == Var::NIL {
                self.maybe_nil.insert(to);
            } else if from != to {
                self.emit(Action::Copy { to, from });
            }
        }
    }

    /// Sets the frame at the start of a block.
    fn join(
        &mut self,
        mut arrivals: Vec<(Frame, Point)>,
        changed: [Registers; 2],
    ) -> Vec<(Side, u32, Var)> {
        self.frame = Frame { run: arrivals.iter().find_map(|it| it.0.run), ..Frame::default() };
        self.last_read = None;
        let (mut carried, mut incoming) = (Vec::new(), Vec::new());
        for (side, changed) in SIDES.into_iter().zip(changed) {
            let lengths = arrivals.iter_mut().map(|it| side(&mut it.0).len());
            for register in 0..lengths.fold(changed.end(), u32::max) {
                incoming.clear();
                incoming
                    .extend(arrivals.iter_mut().map(|it| (side(&mut it.0).get(register), it.1)));
                incoming.retain(|it| it.0 != Var::NIL);
                let mut to = incoming.first().map_or(Var::NIL, |it| it.0);
                if changed.contains(register) || incoming.iter().any(|it| it.0 != to) {
                    to = self.variable(Origin::Merged);
                    for &(from, point) in &incoming {
                        self.emit_at(point, Action::Copy { to, from });
                    }
                    carried.extend(changed.contains(register).then_some((side, register, to)));
                }
                if incoming.len() < arrivals.len() && self.may_be_text(to) {
                    self.maybe_nil.insert(to);
                }
                side(&mut self.frame).set(register, to);
            }
        }
        carried
    }
}

/// The registers that the loop headed by `head` assigns to, and those that it captures.
fn changed_by_loop(
    program: &Program<'_>,
    shape: &Shape,
    head: &Block,
    closures: &Closures<'_, '_>,
) -> [Registers; 2] {
    let (mut assigned, mut captured) = (Registers::default(), Registers::default());
    for &member in &head.members {
        for step in &program.steps()[shape.blocks[member].steps.clone()] {
            let written = program.operation(step).writes();
            assigned.insert_all(written.first, written.end());
            for capture in closures.get(&step.pc).into_iter().flat_map(Closure::captures) {
                captured_register(capture).into_iter().for_each(|it| captured.insert(it));
            }
        }
    }
    [assigned, captured]
}
