//! Each policy behind a real store, against a model that scans.

use super::REGISTRY;
use crate::draw::Draw;
use crate::packet::{Data, Name, Payload};
use crate::policy::build;
use crate::tables::{ContentStore, Insertion};

fn store(policy: &str, capacity: usize) -> ContentStore {
    let info = &REGISTRY.iter().find(|it| it.info.name == policy).unwrap().info;
    ContentStore::new(capacity, build(REGISTRY, &info.with_defaults()).unwrap())
}

fn chunk(object: u64) -> Data {
    Data { name: Name::of_chunk(0, object, 0), payload: Payload::Generated { content_bytes: 1 } }
}

struct Copy {
    object: u64,
    stored: u64,
    used: u64,
    hits: u64,
}

fn assert_evicts_the_least(policy: &str, key: fn(&Copy) -> (u64, u64)) {
    for capacity in [1, 2, 7] {
        let mut store = store(policy, capacity);
        let mut model: Vec<Copy> = Vec::new();
        for step in 0..5_000 {
            let draw = Draw::seeded(step);
            let object = (draw.unit().powi(2) * 20.0) as u64;
            let known = model.iter_mut().find(|it| it.object == object);
            assert_eq!(store.lookup(&chunk(object).name).is_some(), known.is_some());
            if let Some(copy) = known {
                (copy.used, copy.hits) = (step, copy.hits + 1);
                continue;
            }
            model.sort_by_key(key);
            let expected = if model.len() == capacity {
                Insertion::Replaced(chunk(model.remove(0).object))
            } else {
                Insertion::Added
            };
            assert_eq!(store.insert(&chunk(object), None, draw), expected);
            model.push(Copy { object, stored: step, used: step, hits: 0 });
        }
    }
}

#[test]
fn lru_evicts_the_least_recently_used() {
    assert_evicts_the_least("lru", |copy| (copy.used, 0));
}

#[test]
fn fifo_evicts_the_oldest() {
    assert_evicts_the_least("fifo", |copy| (copy.stored, 0));
}

#[test]
fn lfu_evicts_the_least_hit_then_the_least_recent() {
    assert_evicts_the_least("lfu", |copy| (copy.hits, copy.used));
}

#[test]
fn random_evicts_each_copy_equally_often() {
    let mut evictions = [0; 4];
    for trial in 0..8_000 {
        let mut store = store("random", 4);
        for object in 0..5 {
            store.insert(&chunk(object), None, Draw::seeded(trial));
        }
        let gone = (0..4).find(|&object| store.lookup(&chunk(object).name).is_none());
        evictions[gone.unwrap() as usize] += 1;
    }
    assert!(evictions.iter().all(|count| (1_850..2_150).contains(count)), "{evictions:?}");
}

#[test]
fn a_store_takes_no_second_copy_and_nothing_at_size_zero() {
    let draw = Draw::seeded(1);
    assert_eq!(store("lru", 0).insert(&chunk(1), None, draw), Insertion::Refused);
    let mut roomy = store("lru", 2);
    assert_eq!(roomy.insert(&chunk(1), None, draw), Insertion::Added);
    assert_eq!(roomy.insert(&chunk(1), None, draw), Insertion::Refused);
}
