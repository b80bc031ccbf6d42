# shellcheck shell=bash
# Completion for the calstation programs. Commands and flags come from --help, so none is missed.

# _calstation_values PLACEHOLDER WORD PROGRAM FLAG
_calstation_values() {
    local file folder
    if [[ $4 == --profile ]]; then
        folder=$(dirname "$(readlink -f "$(type -P "$3")")")/../share
        for file in {"$folder","${XDG_DATA_HOME:-$HOME/.local/share}"}/calstation/profiles/"$2"*.json; do
            [[ -f $file ]] && basename "$file" .json
        done
    fi
    case $1 in
    DIR) compgen -d -- "$2" ;;
    *FILE*) compgen -f -- "$2" ;;
    [a-z]*'|'*) compgen -W "${1//|/ }" -- "$2" ;;
    esac
}

_calstation() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 path=() next=1 help commands placeholder
    # Bash splits --flag=value into three words.
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
    [[ $word == = ]] && word=
    while
        help=$(LC_ALL=C "$program" "${path[@]}" --help 2>/dev/null)
        commands=$(sed -n '/^  calstation/d; s/^  \([a-z][a-z-]*\) .*/\1/p' <<<"$help")
        ((next < COMP_CWORD)) && grep -qxF -- "${COMP_WORDS[next]}" <<<"$commands"
    do
        path+=("${COMP_WORDS[next++]}")
        [[ $help == *COMMAND* ]] || break
    done
    placeholder=$(awk -F '[= ]' -v flag="$previous" '$3 == flag && /^  --[a-z-]*=/ { print $4 }' <<<"$help")
    if [[ $placeholder ]]; then
        [[ $placeholder == DIR || $placeholder == *FILE* ]] && compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(_calstation_values "$placeholder" "$word" "$program" "$previous")
    elif [[ $word == -* ]]; then
        mapfile -t COMPREPLY < <(compgen -W "--help $(grep -oP '^  \K--[a-z-]+' <<<"$help")" -- "$word")
    elif [[ $commands ]]; then
        mapfile -t COMPREPLY < <(compgen -W "$commands" -- "$word")
    else
        compopt -o default 2>/dev/null
        COMPREPLY=()
    fi
    return 0
}

complete -F _calstation calstation calstation-gui calstation-bench
