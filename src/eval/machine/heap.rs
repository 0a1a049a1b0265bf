//! The machine's objects and their collector.
//!
//! Objects lie in one vector, oldest first. A collection copies what is reachable above some floor and slides it down
//! to that floor, so nothing is freed recursively and cycles need no care. A minor collection starts above the
//! survivors of the last one; a major one starts at the bottom.

use super::value::{Kind, Value};

/// The words between collections, at first: small enough to stay in the cache. The generated programs that the machine
/// is tested on are short, and must meet collections of both kinds too.
const NURSERY: usize = if cfg!(test) { 32 } else { 1 << 15 };
const LARGEST_NURSERY: usize = 8 * NURSERY;
const FIRST_MAJOR: usize = if cfg!(test) { 64 } else { 1 << 18 };
const LARGE: usize = 1 << 19;
const WORD: usize = size_of::<Value>();
/// What a string costs besides its text.
const STRING_OVERHEAD: usize = 32;

/// A height in the heap.
#[derive(Clone, Copy)]
struct Floor {
    words: usize,
    strings: usize,
}

/// What [`Heap::unpin`] restores.
pub struct Pin {
    pinned: Floor,
    major_at: usize,
}

pub struct Heap {
    /// Address 0 is the object with no fields.
    words: Vec<Value>,
    /// The words after these are room for new objects.
    used: usize,
    strings: Vec<Box<str>>,
    string_bytes: usize,
    /// Nothing below this moves.
    pinned: Floor,
    /// Everything below this has survived a collection.
    old: Floor,
    /// The old fields that were written since then.
    written: Vec<usize>,
    nursery: usize,
    /// The number of words at which to collect.
    full_at: usize,
    /// The size, in words, beyond which a collection is major.
    major_at: usize,
    /// The most words that may be live. Copying them takes as many again.
    capacity: usize,
    survivors: Vec<Value>,
}

impl Heap {
    /// `literals` are the program's strings, which stay for good.
    pub fn new(literals: Vec<Box<str>>, bytes: usize) -> Heap {
        let floor = Floor { words: 1, strings: literals.len() };
        Heap {
            words: vec![header(0)],
            used: 1,
            strings: literals,
            string_bytes: 0,
            pinned: floor,
            old: floor,
            written: Vec::new(),
            nursery: NURSERY,
            full_at: NURSERY,
            major_at: FIRST_MAJOR.min(bytes / WORD / 2),
            capacity: bytes / WORD / 2,
            survivors: Vec::new(),
        }
    }

    /// Allocation never collects. The machine does that between instructions, when this is true.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.used >= self.full_at
    }

    pub fn demand_major_collection(&mut self) {
        (self.full_at, self.major_at) = (0, 0);
    }

    /// Every field of every object, among headers.
    pub fn words(&self) -> &[Value] {
        &self.words[..self.used]
    }

    /// Whether an object of this size could ever be live.
    pub fn could_hold(&self, bytes: usize) -> bool {
        bytes / WORD <= self.capacity
    }

    #[inline]
    pub fn allocate(&mut self, tag: u64, fields: &[Value]) -> Value {
        if fields.is_empty() {
            return Value::bare(tag);
        }
        self.make_room(fields.len());
        let address = self.used;
        self.used += 1 + fields.len();
        self.words[address] = header(fields.len());
        self.words[address + 1..self.used].copy_from_slice(fields);
        Value { tag, bits: address as u64 }
    }

    /// A new object and its fields, which have to be filled. It makes no call, and so gives nothing if the heap is
    /// full or needs [`Heap::make_room`].
    #[inline(always)]
    pub fn try_allocate(&mut self, tag: u64, count: usize) -> Option<(Value, &mut [Value])> {
        let address = Some(self.used).filter(|used| *used < self.full_at)?;
        let (first, fields) = self.words.get_mut(address..address + 1 + count)?.split_first_mut()?;
        (*first, self.used) = (header(count), address + 1 + count);
        Some((Value { tag, bits: address as u64 }, fields))
    }

    /// For an object with so many fields.
    #[inline]
    pub fn make_room(&mut self, count: usize) {
        if self.used + count >= self.words.len() {
            self.words.resize(self.used + count + 1 + self.used.min(NURSERY), Value::UNIT);
        }
    }

    pub fn allocate_string(&mut self, text: Box<str>) -> Value {
        let bytes = text.len() + STRING_OVERHEAD;
        self.string_bytes += bytes;
        self.full_at = self.full_at.saturating_sub(bytes / WORD);
        self.strings.push(text);
        Value { tag: Kind::STRING.tag(0), bits: self.strings.len() as u64 - 1 }
    }

    pub fn string(&self, string: Value) -> &str {
        &self.strings[string.address()]
    }

    #[inline]
    pub fn field(&self, object: Value, index: usize) -> Value {
        self.words[object.address() + 1 + index]
    }

    /// The fields of an object that has two.
    #[inline]
    pub fn pair(&self, object: Value) -> (Value, Value) {
        let second = self.words[object.address() + 2];
        (self.words[object.address() + 1], second)
    }

    #[inline]
    pub fn fields(&self, object: Value) -> &[Value] {
        &self.words[object.address() + 1..][..self.words[object.address()].detail() as usize]
    }

    /// A word in the object's header, whose meaning depends on its [`Kind`].
    #[inline]
    pub fn note(&self, object: Value) -> u64 {
        self.words[object.address()].bits
    }

    #[inline]
    pub fn set_note(&mut self, object: Value, note: u64) {
        self.words[object.address()].bits = note;
    }

    /// Changes a cell's content. This is the only way for an object to point at a younger one.
    #[inline]
    pub fn assign(&mut self, cell: Value, content: Value) {
        let field = cell.address() + 1;
        let before = std::mem::replace(&mut self.words[field], content);
        if field < self.old.words && self.old.is_below(content) && !self.old.is_below(before) {
            self.written.push(field);
            // A loop that only writes must still reach a collection, which empties this list.
            self.full_at = self.full_at.saturating_sub(1);
        }
    }

    fn top(&self) -> Floor {
        Floor { words: self.used, strings: self.strings.len() }
    }

    fn size(&self) -> usize {
        self.used + self.string_bytes / WORD
    }

    pub fn bytes(&self) -> usize {
        self.size() * WORD
    }

    /// Keeps every present object in place, so that Rust code can hold values while the machine runs on.
    pub fn pin(&mut self) -> Pin {
        self.old = self.top();
        // A cast may pin once for each part, and a collection each time would read the whole heap and free nothing.
        if self.size() <= self.capacity {
            self.full_at = self.used + NURSERY;
        }
        Pin { pinned: std::mem::replace(&mut self.pinned, self.old), major_at: self.major_at }
    }

    pub fn unpin(&mut self, pin: Pin) {
        (self.pinned, self.major_at) = (pin.pinned, pin.major_at);
        if self.size() > self.major_at {
            self.full_at = 0;
        }
    }

    /// Collects, and tells whether what is live fits the capacity.
    pub fn collect(&mut self, roots: [&mut [Value]; 2]) -> bool {
        let is_major = self.size().saturating_sub(self.nursery - NURSERY) > self.major_at || self.major_at == 0;
        let floor = if is_major { self.pinned } else { self.old };
        let mut copier = Copier {
            floor,
            words: &mut self.words,
            strings: &mut self.strings,
            survivors: &mut self.survivors,
            surviving_strings: Vec::new(),
            moved_strings: Vec::new(),
        };
        copier.survivors.reserve(self.used - floor.words);
        copier.moved_strings.resize(copier.strings.len() - floor.strings, 0);
        let root_count: usize = roots.iter().map(|roots| roots.len()).sum();
        for root in roots.into_iter().flatten() {
            *root = copier.copy(*root);
        }
        if is_major {
            (0..floor.words).for_each(|field| copier.words[field] = copier.copy(copier.words[field]));
        } else {
            // Copying a field twice would take its new address for an old one.
            self.written.sort_unstable();
            self.written.dedup();
            self.written.iter().for_each(|field| copier.words[*field] = copier.copy(copier.words[*field]));
        }
        self.written.clear();
        let (used, freed_bytes) = copier.finish();
        (self.used, self.string_bytes) = (used, self.string_bytes - freed_bytes);
        self.old = self.top();
        // When much survives, the objects need longer to die.
        if !is_major && 16 * (self.old.words - floor.words) > self.nursery {
            self.nursery = (2 * self.nursery).min(LARGEST_NURSERY).min(self.capacity / 8).max(NURSERY);
        }
        // Each collection reads all the roots, so with many of them it must be rarer.
        self.full_at = self.used + self.nursery.max(root_count);
        // The roots take their share of the memory too, but are not copied.
        let capacity = self.capacity.saturating_sub(root_count / 2);
        if is_major {
            if self.survivors.capacity() > 4 * LARGE {
                self.survivors = Vec::new();
            }
            self.major_at = 2 * self.size() + FIRST_MAJOR + 2 * root_count;
        }
        self.major_at = self.major_at.min(capacity + capacity / 4);
        reserve_for_good(&mut self.words, self.capacity + self.capacity / 2);
        !is_major || self.size() <= capacity
    }
}

impl Floor {
    #[inline]
    fn is_below(self, value: Value) -> bool {
        value.kind() >= Kind::STRING
            && value.address() >= if value.kind() == Kind::STRING { self.strings } else { self.words }
    }
}

/// Gives a vector that has grown large all the room that it can come to need. Untouched room costs no memory, whereas
/// each doubling would hold the old and the new copy at once.
pub fn reserve_for_good(words: &mut Vec<Value>, most: usize) {
    if words.len() > LARGE {
        // If the system refuses, the vector just goes on doubling.
        words.try_reserve_exact(most.min(LARGE << 8).saturating_sub(words.len())).ok();
    }
}

#[inline]
fn header(length: usize) -> Value {
    Value::bare(Kind::HEADER.tag(length as u32))
}

struct Copier<'a> {
    floor: Floor,
    words: &'a mut Vec<Value>,
    strings: &'a mut Vec<Box<str>>,
    survivors: &'a mut Vec<Value>,
    surviving_strings: Vec<Box<str>>,
    /// For each string above the floor, one more than its place among the survivors, or 0.
    moved_strings: Vec<usize>,
}

impl Copier<'_> {
    /// The value, with the address that its object will have after the collection.
    #[inline(always)]
    fn copy(&mut self, value: Value) -> Value {
        if !self.floor.is_below(value) {
            return value;
        }
        let address = value.address();
        if value.kind() == Kind::STRING {
            return Value { bits: self.copy_string(address) as u64, ..value };
        }
        let header = self.words[address];
        if header.kind() == Kind::MOVED {
            return Value { bits: header.bits, ..value };
        }
        let bits = (self.floor.words + self.survivors.len()) as u64;
        match self.words[address..=address + header.detail() as usize] {
            // Most objects are pairs, and too short for a copy by a call to pay.
            [_, first, second] => {
                self.survivors.push(header);
                self.survivors.push(first);
                self.survivors.push(second);
            }
            ref object => self.survivors.extend_from_slice(object),
        }
        self.words[address] = Value { tag: Kind::MOVED.tag(0), bits };
        Value { bits, ..value }
    }

    fn copy_string(&mut self, address: usize) -> usize {
        let moved = &mut self.moved_strings[address - self.floor.strings];
        if *moved == 0 {
            self.surviving_strings.push(std::mem::take(&mut self.strings[address]));
            *moved = self.surviving_strings.len();
        }
        self.floor.strings + *moved - 1
    }

    /// Copies what the survivors reach and puts them all back. Returns the words in use, and the bytes of the strings
    /// that were freed.
    fn finish(mut self) -> (usize, usize) {
        let mut scanned: usize = 0;
        while let Some(word) = self.survivors.get(scanned).copied() {
            self.survivors[scanned] = self.copy(word);
            scanned += 1;
        }
        let used = self.floor.words + self.survivors.len();
        self.words[self.floor.words..used].copy_from_slice(self.survivors);
        self.survivors.clear();
        let emptied = self.surviving_strings.len() * STRING_OVERHEAD;
        let dropped: usize = self.strings.drain(self.floor.strings..).map(|text| text.len() + STRING_OVERHEAD).sum();
        self.strings.append(&mut self.surviving_strings);
        (used, dropped - emptied)
    }
}
