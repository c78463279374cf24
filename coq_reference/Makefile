# Builds the proofs and the driver. This succeeds even on an admitted proof: `make coq`, one
# folder up, also checks what each theorem assumes.

# What Extract.v loads. The driver needs no proof beyond these.
MODEL = theories/Proofs/Decisions.vo theories/Runtime/Updates.vo

.PHONY: all proofs clean FORCE
.NOTPARALLEL:

all: proofs build/driver

proofs: CoqMakefile
	$(MAKE) -f CoqMakefile

$(MODEL) &: CoqMakefile FORCE
	$(MAKE) -f CoqMakefile $(MODEL)

CoqMakefile: _CoqProject
	coq_makefile -f _CoqProject -o CoqMakefile

build/driver: $(MODEL) extraction/Extract.v extraction/driver.ml
	rm -rf build
	mkdir build
	cp extraction/Extract.v extraction/driver.ml build
	cd build && coqc -Q ../theories JustAct Extract.v
	cd build && ocamlfind ocamlopt -o driver $$(ocamlfind ocamldep -sort *.mli *.ml)

clean: CoqMakefile
	$(MAKE) -f CoqMakefile cleanall
	rm -rf build CoqMakefile CoqMakefile.conf .CoqMakefile.d
