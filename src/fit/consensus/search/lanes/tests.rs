use super::*;
use crate::fit::tests::cases;
use proptest::prelude::*;

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn every_version_gives_the_same_numbers(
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
        let results = Lanes::available().map(|lanes| {
            let (mut arena, mut tally, mut to) = (arena.clone(), Tally::default(), if in_place { from } else { after });
            lanes.tally(&arena, &from, &split, shift, from.len as u32 / 2, &mut tally);
            let sure = lanes.narrow(&mut arena, &from, &mut to, &split, quarter, [10, 50]);
            (tally, sure, (0..to.columns).map(|column| arena[to.column(column)].to_vec()).collect::<Vec<_>>())
        });
        let results: Vec<_> = results.collect();
        prop_assert!(results.iter().all(|result| *result == results[0]));
    }
}
