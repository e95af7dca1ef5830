"""The sorts and operators of scripts with no heap, written apart from the solver's own tables.

A row is `((OPERATOR OPERAND ...) RESULT)`, or `(CONSTANT RESULT)`. `S` is the sort whose row it is,
and `A` and `B` are that sort's parameters. An operand before `...` may be repeated.
"""

from dataclasses import dataclass

from slcomp_bench.smtlib.sexpr import Expr, head, parse, substituted


@dataclass(frozen=True)
class Kind:
    """A sort, or a family of sorts such as `Set`."""

    values: str = ""  # the rows that build every value; the first one does not recur
    operators: str = ""
    declaration: str = ""


_TREES = """(declare-datatypes ((Tree 0) (Forest 0))
    (((leaf) (fork (key Int) (children Forest))) ((bare) (grove (eldest Tree) (others Forest)))))"""

_ASSOCIATIVE = "and or xor add mul"
_ON_TWO_WORDS = "nand nor xnor sub udiv urem sdiv srem smod shl lshr ashr"
_TESTS_OF_WORDS = "ult ule ugt uge slt sle sgt sge uaddo usubo umulo saddo ssubo smulo sdivo"

KINDS = {
    "Bool": Kind(
        "(true S) (false S)",
        """((not S) S) ((and S ...) S) ((or S ...) S) ((xor S ... S) S) ((=> S ... S) S)
        ((implies S S) S)""",
    ),
    "Int": Kind(
        "(0 S) (1 S) (2 S) (3 S) (7 S) (((- 1)) S) (((- 2)) S) (((- 5)) S)",
        """((+ S ... S) S) ((- S ...) S) ((* S ... S) S) ((div S ... S) S) ((mod S S) S) ((abs S) S)
        ((< S ... S) Bool) ((<= S ... S) Bool) ((> S ... S) Bool) ((>= S ... S) Bool)
        (((_ divisible 2) S) Bool) (((_ divisible 3) S) Bool)""",
    ),
    "Real": Kind(
        "(0.0 S) (1.0 S) (0.5 S) (2.25 S) (((- 1.5)) S) (((/ 1 3)) S)",
        """((+ S ... S) S) ((- S ...) S) ((* S S) S) ((/ S ... S) S) ((abs S) S) ((to_real Int) S)
        ((to_int S) Int) ((is_int S) Bool) ((+ Int S) S)
        ((< S ... S) Bool) ((<= S ... S) Bool) ((> S Int) Bool) ((>= S ... S) Bool)""",
    ),
    "Bits": Kind(
        "(#x0 S) (#x1 S) (#b0011 S) (#x4 S) (#x7 S) (#x8 S) (((_ bv13 4)) S) (#xF S)",
        " ".join(f"((bv{name} S ... S) S)" for name in _ASSOCIATIVE.split())
        + " ".join(f"((bv{name} S S) S)" for name in _ON_TWO_WORDS.split())
        + " ".join(f"((bv{name} S S) Bool)" for name in _TESTS_OF_WORDS.split())
        + """((bvnot S) S) ((bvneg S) S) ((bvnego S) Bool) ((bvcomp S S) Bit) ((bv2nat S) Int)
        ((ubv_to_int S) Int) ((sbv_to_int S) Int) (((_ int2bv 4) Int) S) (((_ int_to_bv 4) Int) S)
        (((_ rotate_left 1) S) S) (((_ rotate_right 7) S) S) (((_ extract 2 2) S) Bit)
        (((_ zero_extend 3) Bit) S) (((_ sign_extend 3) Bit) S) (((_ repeat 4) Bit) S)
        ((concat Bit Bit Bit Bit) S)""",
        "(define-sort Bits () (_ BitVec 4))",
    ),
    "Bit": Kind("(#b0 S) (#b1 S)", "((bvnot S) S)", "(define-sort Bit () (_ BitVec 1))"),
    "String": Kind(
        r'("" S) ("a" S) ("ab" S) ("aba" S) ("7" S) ("012" S) ("\u{e9}" S) ("\u0041\n" S)',
        """((str.++ S ... S) S) ((str.len S) Int) ((str.< S S) Bool) ((str.<= S S) Bool)
        ((str.at S Int) S) ((str.substr S Int Int) S) ((str.prefixof S S) Bool)
        ((str.suffixof S S) Bool) ((str.contains S S) Bool) ((str.indexof S S Int) Int)
        ((str.replace S S S) S) ((str.replace_all S S S) S) ((str.is_digit S) Bool)
        ((str.to_code S) Int) ((str.from_code Int) S) ((str.to_int S) Int)
        ((str.from_int Int) S)""",
    ),
    "Set": Kind(
        "(((as set.empty S)) S) ((set.singleton A) S) ((set.insert A ... S) S)",
        """((set.union S ... S) S) ((set.inter S ... S) S) ((set.minus S S) S) ((set.card S) Int)
        ((set.member A S) Bool) ((set.subset S S) Bool) ((set.is_empty S) Bool)
        ((set.is_singleton S) Bool) ((set.choose S) A)""",
    ),
    "Bag": Kind(
        "(((as bag.empty S)) S) ((bag A Int) S) ((bag.union_disjoint S S) S)",
        """((bag.union_max S S) S) ((bag.inter_min S S) S) ((bag.difference_subtract S S) S)
        ((bag.member A S) Bool) ((bag.subbag S S) Bool) ((bag.count A S) Int) ((bag.card S) Int)
        ((bag.difference_remove S S) S) ((bag.setof S) S) ((bag.choose S) A)""",
    ),
    "Seq": Kind(
        "(((as seq.empty S)) S) ((seq.unit A) S) ((seq.++ S ... S) S)",
        """((seq.len S) Int) ((seq.nth S Int) A) ((seq.at S Int) S) ((seq.rev S) S)
        ((seq.extract S Int Int) S) ((seq.update S Int S) S) ((seq.contains S S) Bool)
        ((seq.prefixof S S) Bool) ((seq.suffixof S S) Bool) ((seq.indexof S S Int) Int)
        ((seq.replace S S S) S) ((seq.replace_all S S S) S)""",
    ),
    "Array": Kind("(((as const S) B) S) ((store S A B) S)", "((select S A) B)"),
    "Thing": Kind(declaration="(declare-sort Thing 0)"),
    "Box": Kind(declaration="(declare-sort Box 1)"),
    "Colour": Kind(
        "(red S) (green S) (blue S)",
        "(((_ is red) S) Bool) ((is-blue S) Bool)",
        "(declare-datatype Colour ((red) (green) (blue)))",
    ),
    "Shape": Kind(
        "(dot S) ((line Int) S) ((patch Int Bool) S)",
        """(((_ is line) S) Bool) ((is-patch S) Bool) ((length S) Int) ((area S) Int)
        ((filled S) Bool) (((_ update area) S Int) S)""",
        "(declare-datatype Shape ((dot) (line (length Int)) (patch (area Int) (filled Bool))))",
    ),
    "Pair": Kind(
        "((pair A B) S)",
        "((one S) A) ((two S) B)",
        "(declare-datatype Pair (par (X Y) ((pair (one X) (two Y)))))",
    ),
    "Chain": Kind(
        "(((as end S)) S) ((link A S) S)",
        "(((_ is link) S) Bool) ((item S) A) ((rest S) S)",
        "(declare-datatypes ((Chain 1)) ((par (X) ((end) (link (item X) (rest (Chain X)))))))",
    ),
    "Tree": Kind(
        "(leaf S) ((fork Int Forest) S)",
        "(((_ is leaf) S) Bool) ((key S) Int) ((children S) Forest)",
        _TREES,
    ),
    "Forest": Kind(
        "(bare S) ((grove Tree S) S)",
        "(((_ is grove) S) Bool) ((eldest S) Tree) ((others S) S)",
        _TREES,
    ),
}
_OF_EVERY_SORT = "((= S ... S) Bool) ((distinct S ... S) Bool) ((ite Bool S S) S)"

# The sorts that a script has beside Bool and Int. It is chiefly about the last.
THEMES = parse(
    """(Bool) (Bool) (Bool) (Bool) (Int) (Int) (Int) (Int)
    (Thing) (Thing (Box Thing)) (Colour) (Shape) (Tree Forest)
    ((Pair Int Bool)) (Thing Colour (Pair Thing Colour)) ((Chain Int)) (Thing (Chain Thing))
    ((Set Int)) ((Set Int)) (Thing (Set Thing)) (Colour (Set Colour)) ((Set Int) (Set (Set Int)))
    ((Bag Int)) ((Bag Int)) ((Bag Int)) (Thing (Bag Thing)) ((Bag Bool))
    ((Seq Int)) ((Seq Int)) ((Seq Int)) ((Seq Int)) (Thing (Seq Thing)) ((Seq Bool))
    ((Array Int Int)) (Thing (Array Thing Bool)) (Colour (Array Colour Int)) ((Array Bool Bool))
    (Real) (Real) (Real) (Real (Array Int Real)) (Real (Chain Real)) (String) (String) (String)
    (String (Set String)) (Bit Bits) (Bit Bits) (Bit Bits) (Bit Bits) (Bit Bits (Array Bits Int))"""
)


@dataclass(frozen=True)
class Row:
    operator: Expr
    operands: list[Expr]  # their sorts, and perhaps `...`
    result: Expr


def kind_of(sort: Expr) -> Kind:
    return KINDS[head(sort) or sort]


def value_rows(sort: Expr) -> list[Row]:
    return _rows(kind_of(sort).values, sort)


def all_rows(sort: Expr) -> list[Row]:
    kind = kind_of(sort)
    return _rows(f"{kind.values} {kind.operators} {_OF_EVERY_SORT}", sort)


def _rows(table: str, sort: Expr) -> list[Row]:
    names = {"S": sort} | dict(zip("AB", sort[1:] if head(sort) else [], strict=False))
    rows = []
    for application, result in substituted(parse(table), names):
        operator, *operands = [application] if isinstance(application, str) else application
        rows.append(Row(operator, operands, result))
    return rows
