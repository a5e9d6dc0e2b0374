package scrub

import "encoding/binary"

// The facts here are from sections 1.5 to 1.8 of https://sqlite.org/fileformat2.html.

// A b-tree page's first byte is its kind.
const (
	interiorIndex = 2
	interiorTable = 5
	leafIndex     = 10
	leafTable     = 13
)

// MaxPages is the size of a file from which on it is not scrubbed: 64 GiB with pages of 4 KiB.
//
// Overflow and freelist pages begin with the number of the next one, whose first byte looks like a kind from page 2^25
// on. Half of that leaves room for the pages that are still in the log.
const MaxPages = 1 << 24

// unused returns the part of a b-tree page between its cell pointers and its cells, and nothing of any other page.
// The first page, which holds only the schema, counts as another.
func unused(page []byte, fileSize int64) []byte {
	if !isPageSize(len(page)) || fileSize/int64(len(page)) >= MaxPages {
		return nil
	}
	var header int
	switch kind := page[0]; {
	case kind == leafIndex, kind == leafTable:
		header = 8
	case (kind == interiorIndex || kind == interiorTable) && !mayBePointerMap(page):
		header = 12
	default:
		return nil
	}
	from := header + 2*int(binary.BigEndian.Uint16(page[3:]))
	to := int(binary.BigEndian.Uint16(page[5:]))
	if to == 0 {
		to = 1 << 16
	}
	if from > to || to > len(page) {
		return nil
	}
	return page[from:to]
}

func isPageSize(n int) bool { return n >= 512 && n <= 1<<16 && n&(n-1) == 0 }

// mayBePointerMap recognises the pages that a file has once somebody has turned auto_vacuum on. Their entries take five
// bytes and begin with a type of at most 5, so a page that holds five letters in a row is never taken for one.
func mayBePointerMap(page []byte) bool {
	const entrySize, highestType, mostReserved = 5, 5, 255
	for at := 0; at < len(page)-mostReserved; at += entrySize {
		if page[at] > highestType {
			return false
		}
	}
	return true
}
