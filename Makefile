# make run [ARGS="--home DIR"] opens the console; make test runs the tests. Both install what they need.

.PHONY: run test build headless package install uninstall screenshots bench clean

run: build
	@sh packaging/run.sh $(ARGS)

test:
	@sh packaging/setup.sh test
	go test ./...

build:
	@sh packaging/setup.sh window
	go build -o bin/leitpult .

# The same program without Fyne and OpenGL, for servers.
headless:
	@sh packaging/setup.sh headless
	go build -tags headless -o bin/leitpult-headless .

# Two Debian packages and a Windows zip in dist/. ONLY="desktop headless windows" chooses among them.
package:
	@sh packaging/setup.sh package
	@sh packaging/package.sh $(ONLY)

# Both take PREFIX (default /usr/local) and DESTDIR.
install: build
	@sh packaging/install.sh install

uninstall:
	@sh packaging/install.sh uninstall

# The README's pictures, taken from the real window.
screenshots: build
	@sh packaging/setup.sh screenshots
	@sh packaging/screenshots.sh

# The figures of docs/performance.md. It takes about 15 minutes, and wants a machine with nothing else to do.
bench: headless
	@sh packaging/setup.sh window
	go test -run '^$$' -bench . -benchtime 3s ./app/bench
	go test -run '^$$' -bench Archive -benchtime 200x -timeout 30m ./engine/desk
	go test -run '^$$' -bench 'Erasing|Rewrite' -benchtime 1x -timeout 30m ./engine/retention
	go test -p 1 -run '^$$' -bench 'Start|Huge' -benchtime 10x ./ui ./ui/casework ./ui/mail

clean:
	rm -rf bin dist
