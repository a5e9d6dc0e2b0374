# make run [ARGS="--home DIR"] opens the console; make test runs the tests. Both install what they need.

.PHONY: run test build headless screenshots clean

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

# The README's pictures, taken from the real window.
screenshots: build
	@sh packaging/setup.sh screenshots
	@sh packaging/screenshots.sh

clean:
	rm -rf bin dist
