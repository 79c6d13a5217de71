//! Range queries over trades, with the time as x and the price as y.
//!
//! `cargo run -p lz-core --example range_queries`

use lz_core::range::{Levels, Point, RangeError, RangeIndex};

fn main() -> Result<(), RangeError> {
    let trades = [(900, 104), (915, 99), (930, 101), (930, 108), (1010, 97), (1045, 103), (1130, 110), (1200, 101)];
    let index = RangeIndex::from_points(&trades.map(Point::from), Levels::default())?;
    let show = |Point { x, y }| println!("  {y} at {}:{:02}", x / 100, x % 100);

    println!("The highest price up to 105 between 9:15 and 11:00:");
    if let Some(trade) = index.predecessor(915..=1100, 105) {
        show(trade);
    }
    println!("The lowest price from 105 on, after 10:00:");
    if let Some(trade) = index.successor(1000.., 105) {
        show(trade);
    }
    println!("Prices from 100 to 105, in order of time:");
    index.report_by_x(.., 100..=105).for_each(show);
    println!("The three highest prices before noon:");
    index.report_by_y(..1200, ..).rev().take(3).for_each(show);
    Ok(())
}
