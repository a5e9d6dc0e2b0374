package settings

import (
	"fmt"
	"strings"
)

const maxFaults = 20 // the most that a FileError spells out

// Fault is a problem with its place in the file.
type Fault struct {
	Problem
	Line int // 0 if what is missing belongs on no line
}

// FileError is all that is wrong with a file, in the order of its lines.
type FileError struct {
	File   string
	Faults []Fault
}

func (e *FileError) Error() string {
	var lines []string
	for i, fault := range e.Faults {
		if i == maxFaults {
			lines = append(lines, fmt.Sprintf("and %d more", len(e.Faults)-i))
			break
		}
		place := e.File
		if fault.Line > 0 {
			place += fmt.Sprintf(", line %d", fault.Line)
		}
		lines = append(lines, place+": "+fault.Error())
	}
	return strings.Join(lines, "\n")
}
