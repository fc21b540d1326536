use super::*;
use crate::fit::tests::cases;
use crate::simd::{Vectors, vectorised};
use proptest::prelude::*;

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn every_level_gives_the_numbers_of_a_plain_loop(
        points in proptest::collection::vec([-300..300, 0..400, -20..20, -20..20], 0..1200),
        slopes in [0..2usize, 0..2usize],
        (shift, quarter, in_place) in (0..5u32, 0..4usize, any::<bool>()),
    ) {
        let split = Split { slopes, shifts: [2, 1] };
        let mut arena = Vec::new();
        let from = List { len: points.len(), ..List::reserve(&mut arena, 3, LEVERS + 2, points.len()) };
        let after = List::reserve(&mut arena, from.end(), from.columns, from.len);
        for (index, &[first, length, x, y]) in points.iter().enumerate() {
            let blur = 8 * (i32::abs(x) + i32::abs(y));
            for (column, value) in [first, first + blur + length, blur, index as i32, x, y].into_iter().enumerate() {
                arena[from.column(column).start + index] = value;
            }
        }
        // A point's columns as one quarter sees them.
        let seen = |index: usize, quarter: usize| {
            let mut row: Vec<i32> = (0..from.columns).map(|column| arena[from.column(column)][index]).collect();
            for half in 0..2 {
                let step = row[LEVERS + slopes[half]] << split.shifts[half];
                let step = if quarter >> half & 1 == 1 { step } else { -step };
                row[if step > 0 { FIRST } else { LAST }] += step;
                row[BLUR] -= step.abs();
            }
            row
        };
        let (needed, mut plain) = (from.len as u32 / 2, Tally::default());
        for quarter in 0..4 {
            let rows: Vec<_> = (0..from.len).map(|index| seen(index, quarter)).collect();
            for bucket in 0..BUCKETS {
                let reaches = |row: &&Vec<i32>| (row[FIRST] >> shift..=row[LAST] >> shift).contains(&(bucket as i32));
                plain.counts[quarter][bucket] = rows.iter().filter(reaches).count() as u32;
                plain.live[quarter] |= u32::from(plain.counts[quarter][bucket] >= needed) << bucket;
            }
        }
        let possible = (0..from.len).map(|index| seen(index, quarter)).filter(|row| row[FIRST] < 50 && row[LAST] >= 10);
        let (sure, mut open): (Vec<_>, Vec<_>) = possible.partition(|row| row[FIRST] + row[BLUR] < 10 && row[LAST] - row[BLUR] >= 50);
        open.iter_mut().for_each(|row| (row[FIRST], row[LAST]) = (row[FIRST] - 10, row[LAST] - 10));

        for vectors in Vectors::available() {
            let (mut arena, mut tally, mut to) = (arena.clone(), Tally::default(), if in_place { from } else { after });
            vectorised!(vectors, simd => super::tally(simd, &arena, &from, &split, shift, needed, &mut tally));
            prop_assert_eq!(&tally, &plain);
            let settled = vectorised!(vectors, simd => super::narrow(simd, &mut arena, &from, &mut to, &split, quarter, [10, 50]));
            prop_assert_eq!(settled, sure.len());
            let row = |index: usize| Vec::from_iter((0..to.columns).map(|column| arena[to.column(column)][index]));
            prop_assert_eq!(&Vec::from_iter((0..to.len).map(row)), &open);
        }
    }
}
