package words

import (
	"encoding/json"

	"fyne.io/fyne/v2/lang"
)

// TeachToolkit makes Fyne's own dialogs and menus speak w's language. Fyne follows the system's locale and offers
// no choice, so the words are registered under that locale. It belongs to the UI thread.
func (w *Words) TeachToolkit() error {
	catalogue := map[string]string{"Quit": w.T("shell.quit")}
	for id, name := range map[string]string{
		"Cancel": "cancel", "Confirm": "confirm", "Copy": "copy", "Create Folder": "create_folder", "Cut": "cut",
		"Enter filename": "enter_filename", "Error": "error", "Favourites": "favourites", "File": "file", "Folder": "folder",
		"New Folder": "new_folder", "No": "no", "Open": "open", "Paste": "paste", "Redo": "redo", "Save": "save",
		"Select all": "select_all", "Show Hidden Files": "show_hidden", "Undo": "undo", "Yes": "yes", "file.parent": "parent",
	} {
		catalogue[id] = w.T("toolkit." + name)
	}
	text, err := json.Marshal(catalogue)
	if err != nil {
		return err
	}
	return lang.AddTranslationsForLocale(text, lang.SystemLocale())
}
