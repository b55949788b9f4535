#!/bin/sh
# Prints a Python of at least version 3.$1 that can make virtual environments: from PATH, else from pyenv.
# With `exactly` as $2, no newer one will do.
minor=$1
[ "${2-}" = exactly ] && relation='==' || relation='>='
check="import ensurepip, ssl, sys; assert sys.version_info[:2] $relation (3, $minor); print(sys.executable)"
pyenv_root=$(pyenv root 2>/dev/null || echo "${PYENV_ROOT:-$HOME/.pyenv}")

python3 -c "$check" 2>/dev/null && exit 0
for version in 12 13 14 11 10; do
    for python in "python3.$version" "$pyenv_root/versions/3.$version".*/bin/python; do
        "$python" -c "$check" 2>/dev/null && exit 0
    done
done
echo "found no Python $relation 3.$minor with the venv module, on PATH or through pyenv" >&2
exit 1
