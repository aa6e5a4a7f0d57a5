//! The cheapest way to give each row a column of its own (the Hungarian method).

use alloc::vec;
use alloc::vec::Vec;

/// The column of each row. There are at least as many columns as rows, and costs are finite.
pub(super) fn cheapest(
    rows: usize,
    columns: usize,
    cost: &dyn Fn(usize, usize) -> f32,
) -> Vec<usize> {
    // A spare column holds the row that is being placed.
    let spare = columns;
    let (mut row_price, mut column_price) = (vec![0.0; rows], vec![0.0; columns + 1]);
    let mut holders: Vec<Option<usize>> = vec![None; columns + 1];
    for new_row in 0..rows {
        let mut slack = vec![f64::INFINITY; columns];
        let (mut came_from, mut visited) = (vec![spare; columns], vec![false; columns + 1]);
        let mut column = spare;
        holders[spare] = Some(new_row);
        while let Some(row) = holders[column] {
            visited[column] = true;
            let (mut nearest, mut step) = (spare, f64::INFINITY);
            for other in (0..columns).filter(|&other| !visited[other]) {
                let reduced = f64::from(cost(row, other)) - row_price[row] - column_price[other];
                if reduced < slack[other] {
                    (slack[other], came_from[other]) = (reduced, column);
                }
                if slack[other] < step {
                    (nearest, step) = (other, slack[other]);
                }
            }
            for other in 0..=columns {
                match holders[other] {
                    Some(holder) if visited[other] => {
                        row_price[holder] += step;
                        column_price[other] -= step;
                    }
                    _ => slack[other] -= step,
                }
            }
            column = nearest;
        }
        while column != spare {
            holders[column] = holders[came_from[column]];
            column = came_from[column];
        }
    }
    let mut placed = vec![0; rows];
    for (column, holder) in holders[..columns].iter().enumerate() {
        holder.iter().for_each(|&row| placed[row] = column);
    }
    placed
}
