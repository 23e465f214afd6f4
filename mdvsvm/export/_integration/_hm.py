"""Where HM calls its adapter, cpp/encoders/hm.h."""

from mdvsvm.export._integration._edits import Edit, Host, cmake_edits


def _include(own_header: str, adapter: str = "hm.h") -> Edit:
    line = f'#include "../../../mdvsvm/encoders/{adapter}"'
    return Edit("the includes", rf'#include "{own_header}\.h"', line)


HM = Host(
    title="HM",
    folder="mdvsvm",
    adapter="hm",
    parts=("map", "loop", "suppression"),
    version_file="source/Lib/TLibCommon/CommonDef.h",
    version_pattern=r'NV_VERSION\s+"([^"]+)"',
    versions={"16.20": "16.20"},
    edits={
        "source/App/TAppEncoder/TAppEncCfg.h": (
            _include("TLibCommon/CommonDef"),
            Edit(
                "the options", r"(?s)class TAppEncCfg\s.*?protected:", "  mdvsvm::HmHost m_mdvsvm;"
            ),
        ),
        "source/App/TAppEncoder/TAppEncTop.cpp": (
            Edit("the encoder's setup", r"::xInitLibCfg\(\)\s*\{", "  MDVSVM_HM_HAND_OVER;"),
        ),
        "source/App/TAppEncoder/TAppEncCfg.cpp": (
            Edit(
                "the check of the options",
                r"(?m)^ +(xCheckParameter)\(\);",
                around=("MDVSVM_HM_CONFIGURE ", ""),
            ),
        ),
        "source/Lib/TLibEncoder/TEncCu.cpp": (
            _include("TEncCu"),
            Edit(
                "the start of a CTU",
                r"::compressCtu\( *\w+\* (\w+) *\)\s*\{",
                r"  MDVSVM_HM_START_CTU(\1);",
            ),
            Edit(
                "the start of a coding unit",
                r"iBaseQP = xComputeQP\( *(\w+), (\w+) *\);",
                r"  MDVSVM_HM_LAMBDA(\1, \2);",
            ),
            Edit(
                "the adaptive QP offset",
                r"(iQpOffset) = Int\(floor",
                r"    MDVSVM_HM_OFFSET(pcCU, uiDepth, \1);",
            ),
        ),
        "source/Lib/TLibEncoder/TEncSearch.cpp": (
            _include("TEncSearch"),
            Edit(
                "the squared errors of transform units",
                r"Dist \+?= (m_pcRdCost)->getDistPart\(",
                around=("MDVSVM_HM_TU_DISTORTION(", ")"),
                count=4,
            ),
            Edit(
                "the squared errors of coding units",
                r"istortion \+?= (m_pcRdCost)->getDistPart\(",
                around=("MDVSVM_HM_CU_DISTORTION(", ")"),
                count=2,
            ),
        ),
        "source/Lib/TLibCommon/TComTrQuant.h": (
            _include("CommonDef", "hm_quantiser.h"),
            Edit(
                "the quantiser",
                r"class TComTrQuant\s*\{\s*public:",
                "  mdvsvm::HmQuantiser* m_mdvsvm = nullptr;",
            ),
        ),
        "source/Lib/TLibCommon/TComTrQuant.cpp": (
            Edit(
                "the call of the quantiser",
                r"(?m)^ +(xQuant)\( *(\w+), (\w+),",
                around=(r"MDVSVM_HM_SUPPRESS(\2, \3); ", ""),
            ),
            Edit("the choice of RDOQ", r"Bool (useRDOQ) =", r"  MDVSVM_HM_RDOQ_SWITCH(pcCU, \1);"),
            Edit("the start of RDOQ", r"\bdefaultErrorScale +=", "  MDVSVM_HM_RDOQ_WEIGHTS;"),
            Edit(
                "RDOQ's error scale",
                r"\berrorScale += ([^;\n]+);",
                around=("MDVSVM_HM_WEIGHTED(", ")"),
            ),
        ),
    },
    build_edits={
        "build/linux/app/TAppEncoder/makefile": (
            Edit("the common rules", r"(?m)^include ", "include ../../../../mdvsvm/encoders/hm.mk"),
        ),
        "CMakeLists.txt": cmake_edits("TAppEncoder"),
    },
    retired=(
        _include("TAppEncCfg").line,
        _include("TComTrQuant", "hm_quantiser.h").line,
    ),
)
