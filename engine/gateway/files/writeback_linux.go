package files

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// writeBack hands a file's content to the disk. Unlike a flush, it neither commits the file system's journal nor empties the
// disk's cache, for both of which the database's next flush would have to queue. It makes nothing durable.
func writeBack(file *os.File) error {
	err := unix.SyncFileRange(int(file.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WRITE_AND_WAIT)
	if errors.Is(err, errors.ErrUnsupported) {
		return file.Sync()
	}
	// Nobody reads it again soon, and in the cache it would push out the database.
	_ = unix.Fadvise(int(file.Fd()), 0, 0, unix.FADV_DONTNEED)
	return os.NewSyscallError("sync_file_range", err)
}
