// Package disk asks the file system for its free space.
package disk
