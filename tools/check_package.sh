#!/bin/sh
# Builds the sdist and a wheel from it into dist/, then tries the wheel as a user would: in a clean
# environment outside the checkout, with no extras. $1 is the Python to build for.
set -eu
python=$1
dist=$PWD/dist
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM
unset PYTHONPATH

"$python" -m venv "$scratch/tools"
"$scratch/tools/bin/pip" install --quiet build
# Laid out like the checkout's own builds, so that ccache need not compile the core again.
TMPDIR=$scratch CCACHE_BASEDIR=$scratch \
    "$scratch/tools/bin/python" -m build -C build-dir=build/wheel --outdir "$scratch/built" .

rm -rf "$dist"
mkdir "$dist"
cp "$scratch"/built/*.tar.gz "$dist"
if [ "$(uname)" = Linux ]; then
    "$scratch/tools/bin/pip" install --quiet auditwheel patchelf
    PATH=$scratch/tools/bin:$PATH auditwheel repair --wheel-dir "$dist" "$scratch"/built/*.whl
else
    cp "$scratch"/built/*.whl "$dist"
fi

cd "$scratch"
"$python" -m venv user
user/bin/pip install --quiet "$dist"/*.whl
user/bin/ddsfc demo -o demo
ls demo/*.png demo/*.html >/dev/null
user/bin/python -c "import ddsfc, importlib.resources as r; assert (r.files(ddsfc) / 'py.typed').is_file()"
test -f "$dist/ddsfc-$(user/bin/python -c 'import ddsfc; print(ddsfc.__version__)').tar.gz"
echo "the packages work:" "$dist"/*
