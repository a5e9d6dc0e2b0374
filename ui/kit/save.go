package kit

import (
	"context"
	"io"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/storage/repository"

	"leitpult/store/atomicfile"
)

// SaveFile asks where to save, suggesting a name, and runs write in the background. The file is readable by its owner
// alone, and replaces an old one only once it is whole. done is not called if the person cancels.
func (e *Env) SaveFile(name string, write func(context.Context, io.Writer) error, done func(path string, err error)) {
	spareChosenFiles()
	picker := dialog.NewFileSave(func(chosen fyne.URIWriteCloser, err error) {
		if err != nil {
			done("", err)
		}
		if err != nil || chosen == nil {
			return
		}
		_ = chosen.Close() // only its name is needed
		path := chosen.URI().Path()
		e.Work.Do(func(ctx context.Context) error {
			return atomicfile.Stream(path, func(w io.Writer) error { return write(ctx, w) })
		}, func(err error) { done(path, err) })
	}, e.Window)
	picker.SetFileName(name)
	picker.SetTitleText(e.T("shell.save_file"))
	picker.SetView(dialog.ListView)
	picker.Show()
	picker.Resize(fyne.NewSize(820, 540))
}

// SaveBytes is SaveFile for content that is at hand.
func (e *Env) SaveBytes(name string, content []byte, done func(path string, err error)) {
	e.SaveFile(name, func(_ context.Context, w io.Writer) error {
		_, err := w.Write(content)
		return err
	}, done)
}

// localFiles is what Fyne's dialogs need of the file system.
type localFiles interface {
	repository.WritableRepository
	repository.ListableRepository
	repository.HierarchicalRepository
}

// spareChosenFiles keeps Fyne's dialog from emptying the chosen file before there is anything to put in its place.
func spareChosenFiles() {
	current, _ := repository.ForScheme("file")
	if _, spared := current.(sparingFiles); spared {
		return
	}
	if files, ok := current.(localFiles); ok {
		repository.Register("file", sparingFiles{files})
	}
}

// sparingFiles opens a file for writing only when something is written.
type sparingFiles struct{ localFiles }

func (s sparingFiles) Writer(uri fyne.URI) (fyne.URIWriteCloser, error) {
	return &lateWriter{files: s.localFiles, uri: uri}, nil
}

type lateWriter struct {
	files localFiles
	uri   fyne.URI
	open  io.WriteCloser
}

func (w *lateWriter) URI() fyne.URI { return w.uri }

func (w *lateWriter) Write(p []byte) (int, error) {
	if w.open == nil {
		open, err := w.files.Writer(w.uri)
		if err != nil {
			return 0, err
		}
		w.open = open
	}
	return w.open.Write(p)
}

func (w *lateWriter) Close() error {
	if w.open == nil {
		return nil
	}
	return w.open.Close()
}
