package protocol

// bitset has a bit for each vertex. For a million it fits in cache, where an array of numbers would not.
type bitset []uint64

func newBitset(n int) bitset { return make(bitset, (n+63)/64) }

// bit lets a loop add up where it would otherwise take a branch that cannot be predicted.
func (s bitset) bit(v uint32) int { return int(s[v/64] >> (v % 64) & 1) }

func (s bitset) has(v uint32) bool { return s.bit(v) == 1 }
func (s bitset) add(v uint32)      { s[v/64] |= 1 << (v % 64) }
func (s bitset) remove(v uint32)   { s[v/64] &^= 1 << (v % 64) }
