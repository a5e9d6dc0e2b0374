// Package form makes a form for any message type from its schema. A Document holds what was typed and turns it into
// the message's data; a Form shows a Document. All of it belongs to the UI thread.
package form
