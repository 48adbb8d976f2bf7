//! Tables against plain sets.

use std::collections::BTreeSet;

use super::*;

#[test]
fn pairs_stay_distinct_when_they_are_grouped_by_a_column() {
    for column in 0..2 {
        let pair = |nth: u64| {
            let mut pair = [Id(nth as u32 / 90 % 700), Id((mix(nth) >> 40) as u32 % 300)];
            pair.swap(0, column);
            pair
        };
        let (mut table, pairs) = (Table::new(2), (0..150_000).map(pair).collect::<Vec<_>>());
        pairs.chunks(1000).for_each(|some| table.insert(some.as_flattened()));
        let model: BTreeSet<_> = pairs.into_iter().collect();
        assert!(table.row_set().groups(table.len()).is_some());
        assert_eq!(table.len(), model.len());
        let (asked, mut found) =
            ((200_000..201_000).map(pair).collect::<Vec<_>>(), vec![false; 1000]);
        table.find(asked.as_flattened(), &mut found);
        assert_eq!(found, asked.iter().map(|pair| model.contains(pair)).collect::<Vec<_>>());
    }
}

#[test]
fn a_large_table_gives_the_same_rows_before_it_has_an_index() {
    let row = |nth: u32| [Id(nth % 997), Id(nth), Id(nth % 5)];
    let mut table = Table::new(3);
    table.append_new(|rows| rows.extend((0..20_000).flat_map(row)));
    for round in 0..6 {
        let ids = [round, 500 + round, 30_000];
        let keys = ids.map(|id| key([Id(id)].into_iter()));
        let index = table.index_for(&[0], &keys);
        assert_eq!(index.len() < table.len(), round < 3);
        for (id, key) in ids.into_iter().zip(keys) {
            let rows = (0..20_000).map(row).filter(|it| it[0] == Id(id));
            assert_eq!(index.get(key), rows.flatten().collect::<Vec<_>>());
        }
        let mut found = [false; 3];
        table.find(ids.map(row).as_flattened(), &mut found);
        assert_eq!(found, [true, true, false]);
    }
}

#[test]
fn a_table_that_has_outgrown_its_index_is_read_through_again() {
    let (mut table, row) = (Table::new(2), |nth: u32| [Id(nth), Id(nth % 7)]);
    for len in [5000, 20_000] {
        let known = table.len() as u32;
        table.append_new(|rows| rows.extend((known..len).flat_map(row)));
        for round in 0..2 * scan::BUDGET {
            let index = table.index_for(&[1], &[3]);
            assert_eq!(index.len() < table.len(), round < scan::BUDGET);
            assert_eq!(index.get(3), Vec::from_iter((3..len).step_by(7).flat_map(row)));
        }
    }
}

#[test]
fn searches_that_mostly_fail_ask_the_bloom_filter_first() {
    for (arity, one_in) in [(1, 20), (2, 20), (3, 20), (2, 2)] {
        let (mut table, row) = (Table::new(arity), |nth| (nth..).take(arity).map(Id));
        let asked = Vec::from_iter((0..4000).flat_map(row));
        for len in [1000, 2000, 4000, 4000, 4000] {
            table.insert(&Vec::from_iter((0..len).step_by(one_in).flat_map(row)));
            // Another layer has found the second row.
            let mut found = Vec::from_iter((0..4000).map(|nth| nth == 1));
            table.find(&asked, &mut found);
            let is_there =
                |nth: usize| nth == 1 || nth < len as usize && nth.is_multiple_of(one_in);
            assert_eq!(found, Vec::from_iter((0..4000).map(is_there)));
        }
        assert_eq!(table.savings.into_inner() > 0, one_in > SIFTED);
        assert!(one_in < SIFTED || table.bloom.into_inner().unwrap().is_some());
    }
}

#[test]
fn an_array_of_buckets_beyond_the_cache_has_all_rows() {
    let (mut table, row) = (Table::new(2), |nth: u32| [Id(nth), Id(nth * 7919 % 50_000)]);
    for len in [60_000, 100_000] {
        let known = table.len() as u32;
        table.append_new(|rows| rows.extend((known..len).flat_map(row)));
        let index = table.index(&[1]);
        for first in 0..50_000 {
            let rows = Vec::from_iter((first..len).step_by(50_000).flat_map(row));
            assert_eq!(index.get(row(first)[1].0.into()), rows);
        }
    }
}

#[test]
fn an_index_keeps_its_rows_when_its_ids_spread_out() {
    let mut table = Table::new(2);
    let ids = (100..160).chain([170, 99, 5, 1 << 20, 1 << 30, 161]).map(Id);
    for (count, id) in (1..).zip(ids.clone()) {
        table.insert(&[id, Id(7)]);
        let index = table.index(&[0]);
        assert!(ids.clone().take(count).all(|id| index.get(key([id].into_iter())) == [id, Id(7)]));
        assert_eq!(index.get(key([Id(98)].into_iter())), []);
    }
}

#[test]
fn sets_and_indexes_agree_with_a_plain_set_as_they_grow() {
    for arity in 1..=4 {
        let (mut table, mut model) = (Table::new(arity), BTreeSet::new());
        let mut random = (0..).map(|nth| Id((mix(nth) >> 40) as u32 % 23));
        for size in [1, 3, 500, 2, 40, 3000, 7] {
            let rows: Vec<_> = random.by_ref().take(size * arity).collect();
            let mut found = vec![false; size];
            table.find(&rows, &mut found);
            assert_eq!(
                found,
                rows.chunks(arity).map(|row| model.contains(row)).collect::<Vec<_>>()
            );
            table.insert(&rows);
            model.extend(rows.chunks(arity).map(<[Id]>::to_vec));
            assert_eq!(table.len(), model.len());
            let index = table.index(&[arity - 1]);
            for value in (0..24).map(Id) {
                let got: BTreeSet<_> = index.get(key([value].into_iter())).chunks(arity).collect();
                assert_eq!(
                    got,
                    model
                        .iter()
                        .map(|row| &row[..])
                        .filter(|row| row[arity - 1] == value)
                        .collect()
                );
            }
        }
    }
}

/// A table beside a plain set of the same rows.
struct History {
    table: Table,
    model: BTreeSet<Vec<Id>>,
    /// The step between the values of a column, which decides whether an index is dense.
    spread: u32,
    throws: u64,
    reached: BTreeSet<&'static str>,
}

impl History {
    fn below(&mut self, end: usize) -> usize {
        self.throws += 1;
        (mix(self.throws) >> 32) as usize % end
    }

    fn pick(&mut self, sizes: &[usize]) -> usize {
        sizes[self.below(sizes.len())]
    }

    /// Low values are the most common.
    fn rows(&mut self, count: usize) -> Vec<Id> {
        let values = 0..count * self.table.arity;
        let value = |_| {
            let end = self.pick(&[30, 2000, 2000]);
            Id(self.below(end) as u32 * self.spread)
        };
        values.map(value).collect()
    }

    fn note(&mut self, path: &'static str, is_reached: bool) {
        self.reached.extend(is_reached.then_some(path));
    }

    fn grow(&mut self) {
        let count = self.pick(&[1, 5, 60, 60, 700, 5000]);
        let rows = self.rows(count);
        let new = rows.chunks(self.table.arity).filter(|row| self.model.insert(row.to_vec()));
        let new = Vec::from_iter(new.flatten().copied());
        match self.below(2) {
            0 => self.table.insert(&rows),
            _ => self.table.append_new(|rows| rows.extend(new)),
        }
    }

    fn truncate(&mut self) {
        let len = self.below(self.table.len() + 1);
        for row in self.table.rows().chunks(self.table.arity).skip(len) {
            assert!(self.model.remove(row));
        }
        self.table.truncate(len);
    }

    fn find(&mut self) {
        let count = self.pick(&[3, 100, 4000]);
        let (rows, mut found) = (self.rows(count), vec![false; count]);
        self.table.find(&rows, &mut found);
        let rows = rows.chunks(self.table.arity);
        assert_eq!(found, Vec::from_iter(rows.map(|row| self.model.contains(row))));
        let has_bloom = self.table.bloom.get_mut().unwrap().is_some();
        self.note("Bloom filter", has_bloom);
    }

    fn look_up(&mut self, columns: &[usize]) {
        let (arity, count) = (self.table.arity, self.pick(&[1, 20, 600]));
        let key_of = |row: &[Id]| key(columns.iter().map(|&it| row[it]));
        let keys = Vec::from_iter(self.rows(count).chunks(arity).map(key_of));
        let had_index = self.table.with_lookup(columns, |it| it.index.is_some());
        let index = match self.below(2) {
            0 => self.table.index_for(columns, &keys),
            _ => self.table.index_for_all(columns, &keys),
        };
        let keys = BTreeSet::from_iter(keys);
        let mut found = Vec::from_iter(keys.iter().flat_map(|&it| index.get(it).chunks(arity)));
        found.sort_unstable();
        assert_eq!(
            found,
            Vec::from_iter(self.model.iter().filter(|it| keys.contains(&key_of(it))))
        );
        let is_scan = index.len() < self.table.len();
        self.note("scan", is_scan);
        self.note("scan for many keys", is_scan && count > scan::FEW_KEYS);
        self.note("scan beside an outgrown index", is_scan && had_index);
    }

    fn sift(&mut self, columns: &[usize]) {
        let state = |it: &mut Lookup| {
            let index = it.index.as_ref().filter(|_| it.sieve.is_some())?;
            Some((index.builds(), index.places().len()))
        };
        let before = self.table.with_lookup(columns, state);
        let (index, sieve) = self.table.sieved_index(columns);
        let wanted = (0..).find(|it| !columns.contains(it)).unwrap();
        let room = |row: &[Id]| index.room(key(columns.iter().map(|&it| row[it])));
        let passing = |value: fn(Id) -> Id| {
            let mut marks = vec![false; self.model.len()];
            sieve.mark(self.model.iter().map(|row| (room(row), value(row[wanted]))), &mut marks);
            marks.into_iter().filter(|&it| it).count()
        };
        assert_eq!(passing(|id| id), self.model.len());
        assert!(passing(|id| Id(id.0 + 2_000_003)) <= 2 + self.model.len() / 10);
        let Some((builds, places)) = before else { return };
        let has_moved = builds == index.builds() && places < index.places().len();
        self.note("sieve after a packed bucket has moved", has_moved && builds == 1);
        self.note("sieve after another bucket has moved", has_moved && builds > 1);
        self.note("sieve after a new layout", builds < index.builds());
    }
}

#[test]
fn all_searches_agree_with_a_plain_set_in_random_histories() {
    let mut reached = BTreeSet::new();
    for seed in 0..24 {
        let (arity, spread) = (2 + seed % 3, [1, 1000][seed / 3 % 2]);
        let (table, model, throws) = (Table::new(arity), BTreeSet::new(), (seed as u64) << 32);
        let mut history = History { table, model, spread, throws, reached };
        for _ in 0..50 {
            let columns = [&[0][..], &[1], &[0, 2], &[0, 1, 3]][history.below(arity)];
            match history.below(25) {
                0 => history.truncate(),
                1..9 => history.grow(),
                9..14 => history.find(),
                14..20 => history.look_up(columns),
                _ => history.sift(columns),
            }
            assert_eq!(history.table.len(), history.model.len(), "seed {seed}");
        }
        reached = history.reached;
    }
    assert_eq!(reached.len(), 7, "only {reached:?}");
}

#[test]
fn the_sieve_of_an_empty_table_lets_nothing_through() {
    let ((index, sieve), mut marks) = (Table::new(2).sieved_index(&[0]), [false]);
    sieve.mark([(index.room(5), Id(7))].into_iter(), &mut marks);
    assert_eq!(marks, [false]);
}
