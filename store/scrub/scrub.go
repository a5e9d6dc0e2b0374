// Package scrub keeps deleted rows out of SQLite's database files.
//
// PRAGMA secure_delete zeroes a row where it lies when it is deleted. But while SQLite balances a b-tree it moves rows,
// and may leave a copy in the unused middle of a page, which no statement reaches but VACUUM. This package registers a
// VFS that is the system's own in all but one thing: it zeroes that middle as a page is written to the database file.
// The write-ahead log has checksums and stays as SQLite writes it, so it has to be emptied.
package scrub

// int scrub_register(const char *name);
import "C"

import (
	"fmt"
	"unsafe"

	_ "github.com/mattn/go-sqlite3" // links the SQLite that vfs.c calls
)

// VFS is the value of a connection's vfs option. Each connection needs it, since any may copy pages from the log, and
// each that writes needs secure_delete too, even for VACUUM INTO.
const VFS = "scrub"

func init() {
	if code := C.scrub_register(C.CString(VFS)); code != 0 { // SQLite keeps the name
		panic(fmt.Sprint("scrub: SQLite refuses the VFS with code ", code))
	}
}

//export scrub_page
func scrub_page(page *C.uchar, size C.int, fileSize C.longlong) {
	clear(unused(unsafe.Slice((*byte)(page), size), int64(fileSize)))
}
