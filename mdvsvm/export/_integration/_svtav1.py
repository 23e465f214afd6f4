"""Where SVT-AV1 calls its adapter, cpp/encoders/svtav1.h and svtav1_options.h."""

from mdvsvm.export._integration._edits import END_OF_FILE, Edit, Host

_COEFFICIENT_ERRORS = "svt_aom_picture_full_distortion32_bits_single"
_OF_LIGHT_PASS = r"\(\(int32_t\*\)ctx->"  # how the one call begins that knows no transform type


def _include(header: str = "svtav1.h", after: str = r'(?s)\A.*?#include "') -> Edit:
    return Edit("the includes", after, f'#include "../../../mdvsvm/encoders/{header}"')


def _member(owner: str, kind: str) -> Edit:
    """Neither structure is in the public headers, so the library's ABI stays as it is."""
    pattern = rf"typedef struct {owner} \{{\s*EbDctor +dctor;"
    return Edit(f"the structure {owner}", pattern, f"    struct {kind}* mdvsvm;")


def _release(function: str, call: str) -> Edit:
    pattern = rf"static void {function}\(EbPtr \w+\) \{{\s*\w+\* (\w+) ="
    return Edit(function, pattern, rf"    {call}(\1->mdvsvm);")


def _wrapped(place: str, pattern: str, macro: str, count: int = 1) -> Edit:
    return Edit(place, pattern, around=(f"MDVSVM_SVT_{macro}(", ")"), count=count)


_INCLUDE_OPTIONS = _include("svtav1_options.h", after=r'#include "svt_log\.h"')
_STEPS = Edit(
    "the superblocks' QPs",
    r"(if) \(scs->static_config\.enable_variance_boost\) \{\s*svt_av1_variance_adjust_qp",
    around=("MDVSVM_SVT_MOVE_STEPS ", ""),
)
_PIXEL_ERRORS = r"\[DIST_CALC_\w+\] = (spatial_full_dist_type_fun"

_DECISIONS = (
    _include(),
    _wrapped("luma's errors in pixels", rf"{_PIXEL_ERRORS})\(", "BLOCK_ERROR", 4),
    _wrapped(
        "luma's errors in coefficients",
        rf"({_COEFFICIENT_ERRORS})(?!{_OF_LIGHT_PASS})\(",
        "TRANSFORM_ERRORS",
        4,
    ),
    _wrapped("the light pass's errors", rf"({_COEFFICIENT_ERRORS}){_OF_LIGHT_PASS}", "DCT_ERRORS"),
)

_CHROMA_AND_TRELLIS = (
    _include(),
    _wrapped("chroma's errors in pixels", rf"{_PIXEL_ERRORS}\([^;]*\));", "CHROMA", 4),
    Edit(
        "chroma's errors in coefficients",
        rf"{_COEFFICIENT_ERRORS}\([^;]*,\s*([\w\[\]]+),\s*cand_bf->eob[^;,]*;",
        r"        MDVSVM_SVT_CHROMA_PAIR(\1);",
        count=4,
    ),
    Edit(
        "the choice of the matrices",
        r"(using_qmatrix)\)\s*\?[^;:]*\[plane\]",
        around=("", " && MDVSVM_SVT_MAY_USE_MATRICES"),
    ),
    Edit(
        "the choice of the trellis",
        r"(ctx->rdoq_ctrls\.enabled)\);",
        around=("", " && MDVSVM_SVT_HAS_TRELLIS"),
    ),
    _wrapped("the trellis's lambda", r"int64_t rdmult =\s*(\([^;]*>> rshift);", "TRELLIS_LAMBDA"),
    Edit(
        "the start of the trellis", r"int accu_rate = eob_cost;", "    MDVSVM_SVT_TRELLIS_WEIGHTS;"
    ),
    Edit(
        "the trellis's steps",
        r"update_coeff_(?:eob|general|simple)\(int[^)]*(iqm_ptr)\)",
        around=("", ", const float* mdvsvm_weights"),
        count=3,
    ),
    Edit(
        "the calls of those steps",
        r"update_coeff_(?:eob|general|simple)\(&[^;]*(qparam->iqmatrix)\);",
        around=("", ", mdvsvm_weights"),
        count=4,
    ),
    _wrapped(
        "the trellis's errors", r"\bdist(?:0|_low)? += (get_coeff_dist\([^)]*\))", "WEIGHTED", 10
    ),
)

SVTAV1 = Host(
    title="SVT-AV1",
    folder="mdvsvm",
    adapter="svtav1",
    parts=("map", "loop", "shapes"),
    version_file="CMakeLists.txt",
    version_pattern=r"project\(svt-av1 VERSION (\d+\.\d+)",
    versions={"4.2": "4.2"},
    edits={
        "Source/App/app_config.c": (
            Edit(
                "the program's help",
                r"(?s)config_entry_options\[\] = \{",
                '    {"--mdvsvm", "Folder of masks, written by mdvsvm export --load"},',
            ),
            Edit(
                "the program's options",
                r'\{SVTAV1_PARAMS, "SvtAv1Params",',
                '    {"--mdvsvm", "Mdvsvm", set_cfg_generic_token},',
            ),
        ),
        "Source/Lib/Globals/enc_settings.c": (
            _INCLUDE_OPTIONS,
            Edit(
                "the default options",
                r"(config_ptr)->frame_rate_numerator += \d+;",
                r"    MDVSVM_SVT_FORGET(\1);",
            ),
            Edit(
                "the parser of options",
                r'(if) \(!strcmp\(name, "keyint"\)\)',
                around=("MDVSVM_SVT_PARSE(config_struct, name, value); ", ""),
            ),
        ),
        "Source/Lib/Globals/enc_handle.c": (
            _INCLUDE_OPTIONS,
            Edit(
                "the call that takes the options",
                r"(copy_api_from_app)\(scs, config_struct\);",
                around=("MDVSVM_SVT_CONFIGURE(", ")"),
            ),
        ),
        "Source/Lib/Codec/encode_context.h": (_member("EncodeContext", "mdvsvm_svt"),),
        "Source/Lib/Codec/encode_context.c": (
            _include(),
            _release("encode_context_dctor", "mdvsvm_svt_close"),
        ),
        "Source/Lib/Codec/pcs.h": (_member("PictureParentControlSet", "mdvsvm_svt_picture"),),
        "Source/Lib/Codec/pcs.c": (
            _include(),
            _release("picture_parent_control_set_dctor", "mdvsvm_svt_free"),
        ),
        "Source/Lib/Codec/pic_analysis_process.c": (
            _include(),
            Edit(
                "a picture's analysis",
                r"void svt_aom_picture_pre_processing_operations\(\w+\* (\w+),[^)]*\) \{",
                r"    MDVSVM_SVT_ANALYZE(\1);",
            ),
        ),
        "Source/Lib/Codec/rc_aq.c": (
            _include(),
            Edit(
                "the start of a picture",
                r"void svt_av1_rc_init_sb_qindex\([^)]*\) \{",
                "    MDVSVM_SVT_BEGIN;",
            ),
            _STEPS,
        ),
        "Source/Lib/Codec/enc_dec_process.c": (_include(), _STEPS),
        "Source/Lib/Codec/product_coding_loop.c": _DECISIONS,
        "Source/Lib/Codec/full_loop.c": _CHROMA_AND_TRELLIS,
        "Source/Lib/Codec/coding_loop.c": (
            _include(),
            Edit(
                "the lambda of the coding pass",
                r"(if) \(pcs->ppcs->blk_lambda_tuning\)",
                around=("MDVSVM_SVT_TELL_BLOCK; ", ""),
            ),
        ),
        "Source/Lib/Codec/deblocking_filter.c": (
            _include(),
            _wrapped(
                "the deblocking filter's error",
                r"return (spatial_full_dist_type_fun)\(",
                "PLANE_ERROR",
            ),
        ),
    },
    build_edits={
        "CMakeLists.txt": (
            # After the kind of build is settled, and before any of the encoder's compiler flags.
            Edit(
                "the default kind of build",
                r"set\(CMAKE_BUILD_TYPE Release\)\s*endif\(\)",
                "add_subdirectory(mdvsvm)",
            ),
            Edit(
                "the libraries for pkg-config",
                r"set\((PC_LIBS_PRIVATE)\)",
                r"mdvsvm_append_runtime(\1)",
            ),
            Edit("the end", END_OF_FILE, "mdvsvm_add_to(SvtAv1Enc)"),
        )
    },
)
