//! Which numbering of the opcodes a chunk uses: the stock one, a vendor's, the caller's or none.

use alloc::boxed::Box;

use super::fit::Code;
use super::reach::Reach;
use crate::opcode::OpcodeTable;
use crate::semantics::Operation;
use crate::{Error, ErrorKind, Field, Instruction, OpcodeMap, Variant};

/// The opcode table of one chunk.
#[derive(Clone, Debug)]
pub enum Numbering {
    Stock(&'static OpcodeTable),
    Vendor(&'static OpcodeTable, Variant),
    Own(Box<OpcodeTable>, Variant),
}

impl Numbering {
    #[inline]
    pub fn table(&self) -> &OpcodeTable {
        match self {
            Self::Stock(table) | Self::Vendor(table, _) => table,
            Self::Own(table, _) => table,
        }
    }

    /// The variant that the numbering alone implies.
    #[inline]
    pub fn variant(&self) -> Option<Variant> {
        match self {
            Self::Stock(_) => None,
            Self::Vendor(_, variant) | Self::Own(_, variant) => Some(*variant),
        }
    }

    pub fn is_unknown(&self) -> bool {
        self.variant() == Some(Variant::UnknownOpcodes)
    }

    /// The caller's numbering, for the chunk at `offset`.
    pub fn custom(stock: &OpcodeTable, map: &OpcodeMap, offset: usize) -> Result<Self, Error> {
        let table = stock.mapped(map).map_err(|(number, name)| {
            Error::new(ErrorKind::OpcodeMap, Field::Code, offset)
                .with_found(number.into())
                .with_detail(name)
        })?;
        Ok(Self::Own(Box::new(table), Variant::Custom))
    }

    /// Chooses by the code. `code(n, table)` gives function `n` of `functions`, read by `table`.
    /// It gives nothing for `stock` if it can, which spares the caller a copy.
    ///
    /// A glance at two functions settles nearly every chunk, and main's last word says which
    /// numbering to glance at.
    #[inline]
    pub fn detect<'c>(
        stock: &'static OpcodeTable,
        vendor: Option<(&'static OpcodeTable, Variant)>,
        functions: u32,
        main: u32,
        code: impl Fn(u32, &'static OpcodeTable) -> Code<'c>,
    ) -> Option<Self> {
        // A main function often starts with a few opcodes over and over; another adds variety.
        let other = u32::from(main == 0);
        let glance = |first: &Code<'_>, table| {
            first.starts_properly() && (functions == 1 || code(other, table).passes_a_glance())
        };
        let first = code(main, stock);
        if first.ends_properly() {
            if glance(&first, stock) {
                return None;
            }
        } else if let Some((table, variant)) = vendor
            && let first = code(main, table)
            && first.ends_properly()
            && glance(&first, table)
        {
            return Some(Self::Vendor(table, variant));
        }
        Some(Self::weigh(stock, vendor, functions, main, &code))
    }

    /// First by the code that can run, so that junk hides nothing. Then by all of it, so that a few
    /// bad words in the way are not taken for a renumbering.
    #[cold]
    #[inline(never)]
    pub fn weigh<'c>(
        stock: &'static OpcodeTable,
        vendor: Option<(&'static OpcodeTable, Variant)>,
        functions: u32,
        main: u32,
        code: &dyn Fn(u32, &'static OpcodeTable) -> Code<'c>,
    ) -> Self {
        let others =
            |table| (0..functions).filter(move |&n| n != main).map(move |n| code(n, table));
        let is_odd_stock = || runs(&code(main, stock), &mut others(stock), true).is_some();
        let runs = |table| {
            let first = code(main, table);
            Some((runs(&first, &mut others(table), false)?, first.ends_properly()))
        };
        let fits = |table| mostly_fits(&mut (0..functions).map(|n| code(n, table)));
        let of_vendor = |(table, variant)| Self::Vendor(table, variant);
        match (runs(stock), vendor.and_then(|vendor| Some((runs(vendor.0)?, vendor)))) {
            (Some(stock_run), Some((vendor_run, vendor))) if vendor_run > stock_run => {
                of_vendor(vendor)
            }
            (Some(_), _) => Self::Stock(stock),
            (None, Some((_, vendor))) => of_vendor(vendor),
            (None, None) if fits(stock) => Self::Stock(stock),
            (None, None) => match vendor.filter(|vendor| fits(vendor.0)) {
                Some(vendor) => of_vendor(vendor),
                None if is_odd_stock() => Self::Stock(stock),
                None => Self::unknown(stock),
            },
        }
    }

    #[cold]
    fn unknown(stock: &OpcodeTable) -> Self {
        Self::Own(Box::new(stock.blanked()), Variant::UnknownOpcodes)
    }
}

/// How many instructions can run, if they make a program. By chance a wrong numbering gets through
/// a few, so `main` must also do something with them or have nothing left to do.
fn runs(
    main: &Code<'_>,
    others: &mut dyn Iterator<Item = Code<'_>>,
    is_lenient: bool,
) -> Option<usize> {
    let first = Reach::of(main, is_lenient);
    let has_little_to_do =
        (main.constants as usize) < first.sound && main.children as usize <= first.closures;
    let is_program = match first {
        Reach { finishes: true, dead_ends: 0, .. } => first.acts || has_little_to_do,
        Reach { finishes: true, .. } => first.acts,
        Reach { may_exit, .. } => may_exit && first.acts && has_little_to_do,
    };
    if !is_program {
        return None;
    }
    let Reach { mut sound, mut dead_ends, mut closures, .. } = first;
    let (mut finishing, mut stuck, mut forgiven) = (0, 0, first.forgiven);
    for reach in others.map(|code| Reach::of(&code, is_lenient)) {
        if reach.finishes {
            finishing += 1;
            (sound, dead_ends) = (sound + reach.sound, dead_ends + reach.dead_ends);
            (closures, forgiven) = (closures + reach.closures, forgiven + reach.forgiven);
        } else {
            stuck += 1;
        }
    }
    // Of those that cannot finish, only as many count as there are closures left over to be them.
    let stuck = usize::min(stuck, closures.saturating_sub(finishing));
    // Any doubt costs renumbered chunks their verdict, so all else must be beyond it.
    let is_plain = stuck == 0 && first.kinds >= 8 && main.children as usize <= first.closures;
    if is_lenient && !(is_plain && (forgiven + dead_ends) * 20 <= sound) {
        return None;
    }
    (stuck * 4 <= finishing + 4 && dead_ends * 4 <= sound).then_some(sound)
}

/// Damage spoils a few instructions; a renumbering spoils every ending or a large share, and
/// leaves children that nothing makes a closure of.
#[cold]
fn mostly_fits(functions: &mut dyn Iterator<Item = Code<'_>>) -> bool {
    let (mut misfits, mut seen, mut some_end_properly) = (0, 0, false);
    for code in functions {
        let counts = code.misfits(u32::MAX);
        (misfits, seen) = (misfits + counts.0, seen + counts.1);
        let is_closure = |i: &Instruction| matches!(i.operation(), Operation::Closure { .. });
        let closures = code.instructions.clone().filter(is_closure).count();
        misfits += (code.children as usize).saturating_sub(closures);
        some_end_properly |= code.ends_properly();
    }
    seen == 0 || some_end_properly && (misfits < 3 || misfits * 10 < seen)
}
