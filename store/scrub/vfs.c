// The system's VFS, with scrub_page called before each write to a database file.

#include <stdlib.h>
#include <string.h>

#include "_cgo_export.h"

// The driver does not share sqlite3.h. These are version 3 of its sqlite3_io_methods and sqlite3_vfs, which SQLite only
// ever extends. What is merely passed on has no name.

enum { OK = 0, ERROR = 1, IOERR_NOMEM = 10 | 12 << 8, OPEN_MAIN_DB = 0x100, VERSION = 3 };

typedef void (*passed_on)(void);
typedef struct file file;
typedef struct vfs vfs;

typedef struct {
	int version;
	passed_on close_read[2];
	int (*write)(file *, const void *data, int size, long long offset);
	passed_on truncate_sync[2];
	int (*size)(file *, long long *size);
	passed_on rest[12];
} io_methods;

struct file {
	const io_methods *methods;
};

struct vfs {
	int version, file_size, longest_path;
	vfs *next;
	const char *name;
	void *data;
	int (*open)(vfs *, const char *path, file *, int flags, int *granted);
	passed_on rest[15];
};

vfs *sqlite3_vfs_find(const char *name);
int sqlite3_vfs_register(vfs *, int as_default);

// An overlay lies behind the system's file, in the room that a larger file_size buys, and takes the place of its methods.
typedef struct {
	io_methods methods;
	const io_methods *system;
} overlay;

static vfs *system_vfs;
static vfs scrubbing_vfs;

static int overlay_offset(void) { return (system_vfs->file_size + 7) & ~7; }

static int write_scrubbed(file *f, const void *data, int size, long long offset) {
	const io_methods *system = ((const overlay *)f->methods)->system;
	long long file_size;
	int code = system->size(f, &file_size);
	if (code != OK) {
		return code;
	}
	unsigned char *page = malloc(size);
	if (page == NULL) {
		return IOERR_NOMEM;
	}
	memcpy(page, data, size);
	scrub_page(page, size, file_size > offset ? file_size : offset);
	code = system->write(f, page, size, offset);
	free(page);
	return code;
}

static int open_scrubbed(vfs *self, const char *path, file *f, int flags, int *granted) {
	int code = system_vfs->open(system_vfs, path, f, flags, granted);
	if (code != OK || !(flags & OPEN_MAIN_DB)) {
		return code;
	}
	overlay *o = (overlay *)((char *)f + overlay_offset());
	*o = (overlay){.methods = *f->methods, .system = f->methods};
	o->methods.write = write_scrubbed;
	if (o->methods.version > VERSION) {
		o->methods.version = VERSION;
	}
	f->methods = &o->methods;
	return OK;
}

int scrub_register(const char *name) {
	system_vfs = sqlite3_vfs_find(NULL);
	if (system_vfs == NULL || system_vfs->version < VERSION) {
		return ERROR;
	}
	scrubbing_vfs = *system_vfs;
	scrubbing_vfs.version = VERSION;
	scrubbing_vfs.file_size = overlay_offset() + sizeof(overlay);
	scrubbing_vfs.name = name;
	scrubbing_vfs.open = open_scrubbed;
	return sqlite3_vfs_register(&scrubbing_vfs, 0);
}
