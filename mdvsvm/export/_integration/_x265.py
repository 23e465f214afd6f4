"""Where x265 calls its adapter, cpp/encoders/x265.h and x265_options.h."""

from mdvsvm.export._integration._edits import END_OF_FILE, Edit, Host, cmake_edits

_INCLUDE = Edit("the includes", r'#include "common\.h"', '#include "../mdvsvm/encoders/x265.h"')
_INCLUDE_OPTIONS = Edit(
    "the includes", r'#include "param\.h"', '#include "../mdvsvm/encoders/x265_options.h"'
)


def _member(owner: str, kind: str) -> tuple[Edit, ...]:
    """None of these classes is in x265's public header, so the library's ABI stays as it is."""
    pattern = rf"class {owner}\b[^;{{]*\{{\s*public:"
    return _INCLUDE, Edit(f"the class {owner}", pattern, f"    {kind} m_mdvsvm;")


def _start_of(function: str, line: str) -> Edit:
    """The line may name the function's last argument as `\\1`."""
    return Edit(f"the start of {function}", rf"(?m)^\w+ {function}\([^)]*\b(\w+)\)\s*\{{", line)


def _parser(function: str, line: str) -> Edit:
    """Once it has tidied the name and the value."""
    return Edit(f"the options of {function}", rf"(?ms)^int {function}\(.*?value\+\+;", line)


def _settings_text(encoder: str) -> Edit:
    return Edit(
        "the settings text",
        r"= (x265_param2string\([^)]*\))",
        around=(f"MDVSVM_X265_SETTINGS({encoder}, ", ")"),
    )


def _squared_errors(unit: str, names: str, part: str, count: int) -> Edit:
    """Those of luma that decide something. The others serve chroma or statistics."""
    return Edit(
        f"the luma squared errors of {unit}",
        rf"\b(?:{names}) = (primitives\.cu\[(\w+(?<!C))\]\.sse_pp)\(",
        around=("MDVSVM_X265_DISTORTION(", rf", \2, {part})"),
        count=count,
    )


X265 = Host(
    title="x265",
    folder="source/mdvsvm",
    adapter="x265",
    parts=("map", "loop", "suppression"),
    version_file="source/CMakeLists.txt",
    version_pattern=r"set\(X265_(BUILD \d+)\)",
    versions={"BUILD 199": "3.5", "BUILD 216": "4.2"},
    edits={
        "source/encoder/encoder.h": _member("Encoder", "mdvsvm::X265Masks"),
        "source/common/frame.h": _member("Frame", "mdvsvm_host*"),
        "source/common/slice.h": _member("Slice", "mdvsvm::Decisions"),
        "source/x265cli.h": (
            Edit(
                "the program's options",
                r'\{ "scaling-list",',
                '    { "mdvsvm", required_argument, NULL, 0 },',
            ),
        ),
        "source/x265cli.cpp": (
            Edit(
                "the help",
                r'H1\(" +--scaling-list ',
                '        puts("   --mdvsvm <folder>             Apply the masks in this folder");',
            ),
        ),
        # x265 goes on without an encoder, and a race between its threads then gives the status.
        "source/abrEncApp.cpp": (
            Edit("a failure to open", r"(m_ret) = 2;", r"            exit(\1);"),
        ),
        "source/common/param.cpp": (
            _INCLUDE_OPTIONS,
            _parser("x265_param_parse", "    MDVSVM_X265_PARSE(p, name, value);"),
            _parser("x265_zone_param_parse", "    MDVSVM_X265_PARSE_ZONE(p, name);"),
            _start_of("x265_copy_params", r"    MDVSVM_X265_COPY_NOTE(dst, \1);"),
        ),
        "source/encoder/api.cpp": (
            _INCLUDE_OPTIONS,
            Edit(
                "the call that settles the options",
                r"(encoder)->configure\((\w+)\);",
                around=(r"if (!MDVSVM_X265_OPEN(\1, \2)) goto fail; ", ""),
            ),
        ),
        "source/encoder/ratecontrol.cpp": (
            _INCLUDE_OPTIONS,
            _settings_text("m_top"),
            Edit(
                "the first pass's options",
                r"\*statsIn = '\\0';",
                "                    if (!MDVSVM_X265_FOLLOWS(opts)) return false;",
            ),
        ),
        "source/encoder/encoder.cpp": (
            _INCLUDE_OPTIONS,
            _settings_text("this"),
            _start_of("Encoder::reconfigureParam", r"    MDVSVM_X265_CHANGE(\1);"),
            Edit(
                "what a fixed QP turns off",
                r"(\w+)->rc\.cuTree = 0;\s*\1->rc\.aqStrength = 0;",
                r"        MDVSVM_X265_KEEP_MAP(\1);",
            ),
            Edit(
                "a zone's last word",
                r"(memcpy)\(zone, (\w+),",
                around=(r"MDVSVM_X265_KEEP_MAP(\2); ", ""),
            ),
            Edit(
                "a frame's way to the look-ahead",
                r"(m_lookahead)->addPicture\((\*[\w\[\]]+),",
                around=(r"MDVSVM_X265_ADD_FRAME(\2), ", ""),
            ),
        ),
        "source/encoder/slicetype.cpp": (
            Edit(
                "a frame's QP offsets",
                r"\* *(\w+) = (\w+)->m_quantOffsets;",
                r"    MDVSVM_X265_OFFSETS(\2, \1);",
            ),
        ),
        "source/encoder/frameencoder.cpp": (
            Edit(
                "the start of a frame",
                r"(?s)::compressFrame\(.*?Slice\* (\w+) = ([\w\[\]]+)->m_encData",
                r"    MDVSVM_X265_START_FRAME(\2, \1);",
            ),
        ),
        "source/encoder/search.cpp": (
            _squared_errors("coding units", "lumaDistortion|cbf0Dist|bestLumaDist", "0", 3),
            _squared_errors(
                "transform units", "distortion|tmpDist|zeroDistY|nonZeroDistY", "absPartIdx", 5
            ),
        ),
        "source/common/quant.cpp": (
            Edit(
                "the RDOQ level",
                r"(m_rdoqLevel) = (\w+)\.m_encData",
                r"    MDVSVM_X265_RDOQ_LEVEL(\2, \1);",
            ),
            Edit(
                "the choice of the quantiser",
                r"(if) \(m_rdoqLevel\)\s*return",
                around=("MDVSVM_X265_SUPPRESS; ", ""),
            ),
            Edit("the start of RDOQ", r"\bint scaleBits =", "    MDVSVM_X265_RDOQ_WEIGHTS;"),
            Edit(
                "RDOQ's error costs",
                r"#define (?:DELTA)?RDCOST\([^)]*\) \(()",
                around=("MDVSVM_X265_WEIGHTED", ""),
                count=2,
            ),
            Edit(
                "RDOQ's coefficient groups",
                r"subFlagMask = \w+\[(\w+)\];",
                r"        MDVSVM_X265_RDOQ_GROUP(codeParams.scan[\1 << MLS_CG_SIZE]);",
            ),
            Edit(
                "RDOQ's cost of a zero",
                r"(costUncoded)\[\w+\] = ",
                around=("MDVSVM_X265_UNLESS_WEIGHTED ", ""),
            ),
        ),
    },
    build_edits={
        "source/CMakeLists.txt": (
            *cmake_edits("x265-static x265-shared"),
            Edit("the end", END_OF_FILE, "include(mdvsvm/encoders/x265.cmake)"),
        )
    },
    retired=(
        _INCLUDE.line,
        r"if (!MDVSVM_X265_CONFIGURE(\1)) goto fail;",
        r"MDVSVM_X265_THRESHOLDS(\2, \1);",
    ),
)
