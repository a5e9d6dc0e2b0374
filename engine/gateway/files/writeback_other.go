//go:build !linux

package files

import "os"

func writeBack(file *os.File) error { return file.Sync() }
