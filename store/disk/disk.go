// Package disk asks the file system for its free space.
package disk

import "fmt"

const (
	mebibyte = 1 << 20
	// forMessages is the room that work which can wait leaves free. It takes the largest message.
	forMessages = 16 * mebibyte
)

// CheckRoom fails unless a folder can take so many more bytes and still has room for messages.
// Where the system does not tell, the writing has to.
func CheckRoom(dir string, bytes int64) error {
	needed := bytes + forMessages
	if free, err := Free(dir); err == nil && free < needed {
		return fmt.Errorf("it needs %d MiB on the disk of %s, with room for messages, and %d MiB are free",
			(needed+mebibyte-1)/mebibyte, dir, free/mebibyte)
	}
	return nil
}
