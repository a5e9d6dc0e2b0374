package engine

import (
	"crypto/sha256"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
)

// Files returns the paths of the files that the settings name, and of the dropped-in schemas with their folders. A change
// to any of them is a reason to Reload. It reads the disk.
func (n *Node) Files() []string {
	s, err := n.SavedSettings()
	if err != nil {
		s = n.Settings()
	}
	return n.filesOf(s.Files())
}

func (n *Node) filesOf(names []string) (paths []string) {
	for _, name := range names {
		paths = append(paths, n.Path(name))
	}
	_ = filepath.WalkDir(n.Path(AppsDir), func(path string, _ fs.DirEntry, _ error) error {
		paths = append(paths, path) // also the folder that is not there yet
		return nil
	})
	return slices.Compact(slices.Sorted(slices.Values(paths)))
}

// stamps tell whether files have changed, for the journal. They are made after the files were loaded within their limits.
type stamps map[string][sha256.Size]byte

func (n *Node) stamp(names []string) stamps {
	all := stamps{}
	for _, path := range n.filesOf(names) {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Size() < 16<<20 {
			content, _ := os.ReadFile(path)
			if name, err := filepath.Rel(n.opts.Home, path); err == nil && filepath.IsLocal(name) {
				path = name
			}
			all[path] = sha256.Sum256(content)
		}
	}
	return all
}

func (p *plan) filesChangedSince(before *plan) (changed []string) {
	both := maps.Clone(before.files)
	maps.Copy(both, p.files)
	for _, name := range slices.Sorted(maps.Keys(both)) {
		if before.files[name] != p.files[name] {
			changed = append(changed, "file "+filepath.ToSlash(name))
		}
	}
	return changed
}

func (p *plan) publishesOtherThan(other *plan) bool {
	return !reflect.DeepEqual(p.participants, other.participants)
}
