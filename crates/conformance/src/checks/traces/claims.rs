//! Whether an expression allows the value that a running program printed.

use std::collections::BTreeSet;

use luachunk::{Constant, Expression, ExpressionKind, Operator};

type Positions = BTreeSet<usize>;

/// A string prints as itself, and a table as `{`, its `s`, `/` and its `n.s`.
pub(super) fn allows(expression: Expression<'_, '_>, printed: &str) -> bool {
    let Some((own, inner)) = printed.strip_prefix('{').and_then(|it| it.split_once('/')) else {
        return ends(expression, printed.as_bytes(), &[0].into()).contains(&printed.len());
    };
    let nested = entry(expression, "n").and_then(|table| entry(table, "s"));
    entry(expression, "s").is_none_or(|it| allows(it, own))
        && nested.is_none_or(|it| allows(it, inner))
}

/// What a table is claimed to hold under a key.
pub(super) fn entry<'t, 'a>(table: Expression<'t, 'a>, name: &str) -> Option<Expression<'t, 'a>> {
    let ExpressionKind::Table(table) = table.kind() else { return None };
    let may_be_it = |key: Expression<'_, '_>| key.as_bytes().is_none_or(|it| it == name.as_bytes());
    let (key, value) = table.entries()?.filter(|(key, _)| may_be_it(*key)).last()?;
    key.as_bytes().map(|_| value)
}

/// Where in `text` the expression's string can end, if it begins at one of `starts`.
fn ends(expression: Expression<'_, '_>, text: &[u8], starts: &Positions) -> Positions {
    let exactly = |own: &[u8]| {
        starts.iter().filter(|&&at| text[at..].starts_with(own)).map(|at| at + own.len()).collect()
    };
    let of = |part| ends(part, text, starts);
    match expression.kind() {
        ExpressionKind::Constant(Constant::String(own)) => exactly(&own),
        ExpressionKind::Folded(own) => exactly(own),
        ExpressionKind::Parameter { index, .. } => exactly(format!("p{index}").as_bytes()),
        ExpressionKind::Concat(parts) => {
            parts.into_iter().fold(starts.clone(), |starts, part| ends(part, text, &starts))
        }
        ExpressionKind::Either(left, right) => &of(left) | &of(right),
        ExpressionKind::Binary { operator: Operator::Or, left, right, .. } => match truth(left) {
            Some(true) => of(left),
            _ => &of(left) | &of(right),
        },
        ExpressionKind::Binary { operator: Operator::And, left, right, .. } => match truth(left) {
            Some(false) => Positions::new(),
            _ => of(right),
        },
        ExpressionKind::Result(call) if call.callee().is_path(&["same"]) => {
            call.arguments().next().map(of).unwrap_or_default()
        }
        _ if truth(expression) == Some(false) => Positions::new(),
        _ => starts.first().map_or_else(Positions::new, |&first| (first..=text.len()).collect()),
    }
}

fn truth(expression: Expression<'_, '_>) -> Option<bool> {
    match expression.kind() {
        ExpressionKind::Constant(it) => {
            Some(!matches!(it, Constant::Nil | Constant::Boolean(false)))
        }
        ExpressionKind::Folded(_)
        | ExpressionKind::Concat(_)
        | ExpressionKind::Parameter { .. } => Some(true),
        ExpressionKind::Result(call) if call.callee().is_path(&["same"]) => {
            truth(call.arguments().next()?)
        }
        _ => None,
    }
}
