# make run [ARGS="--home DIR"] opens the console; make test runs the tests. Both install what they need.

.PHONY: run test build headless clean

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

clean:
	rm -rf bin dist
