"""The words of headings and labels, in one vocabulary for English, German and French."""

import re
import unicodedata
from functools import cache

# Patterns see lower case without accents, and one space between words. The first to match counts.
_PHRASES = {
    "ejected": (
        r"out ?(of )?(the )?die|ex ?die|ood|(after|post) ?(ejection|relaxation|recovery|storage)"
        r"|ejected|relaxed|recovered|t ?0|immediate(ly)?|(after )?\d+ ?(h|hrs?|hours?|days?)"
        r"|nach (dem )?(ausstoss|auswurf|entformen)|ausserhalb( der matrize)?|ausgestossen\w*"
        r"|hors (de la )?matrice|apres (l )?(ejection|demoulage)|ejectee?s?"
    ),
    "indie": (
        r"in ?(the )?die|under (load|pressure|compression)|loaded|compressed"
        r"|at (peak|max\w*)( (force|pressure|load))?|in (der )?matrize|unter (last|druck)"
        r"|(dans (la )?|en )matrice|sous (charge|pression|contrainte|compression)"
    ),
    "pre": r"pre ?(comp\w*|press\w*)|precontrainte|tamping|vor",
    "pre force": r"pre(force|load)",
    "relative density": (
        r"(solids?|packing|volume solid) fraction|rel (density|dichte)|rho ?rel|densite relative"
        r"|density rel(ative)?|ρ ?rel|relative dichte|compacite|fraction solide|feststoff\w+"
    ),
    "true density": r"masse volumique (vraie|reelle)|densite (vraie|reelle)|wahre dichte",
    "density": r"masse volumique|densite|rho|ρ",
    "tensile strength": r"resistance (a la|en) (traction|rupture diametrale)",
    "hardness": r"durete|resistance a (la rupture|l ecrasement)",
    "us sieve": r"(u ?s ?a? )?(std|standard) (?:sieve|screen)",
    "us mesh": r"(u ?s ?a? )?(std|standard) mesh",
    "sd": (
        r"standard (deviation|error)|st(d|and)? ?(dev\w*|abw\w*)|standardabweichung|s d|std|stdv"
        r"|ecart type|rsd|srel|cv|vk|sem|variance|varianz|coefficient of variation|deviation"
        r"|error|err|uncertainty|fehler|abweichung|erreur|incertitude|tolerance"
        r"|ci|cl|confidence|quartile|percentile"
    ),
    "mean": (
        r"x ?(quer|bar)|averaged?|avg|ave|av|mittel(wert)?|mittlere?r?|durchschnitt|mw"
        r"|moy(en|enne)?"
    ),
    "total": r"totals|sum|summe|gesamt|somme",
    "min": r"minimum|minimale?[rs]?|mini|lowest|xmin",
    "max": r"maximum|maximale?[rs]?|maxi|highest|xmax",
    "median": r"mediane",
    "target": r"soll(wert)?|consigne|cible|limit|lsl|usl|spec\w*|set ?point",
    "nominal": r"set|nominale",
    "actual": r"measured|ist(wert)?|gemessen\w*|mesuree?",
    "corrected": r"corr|korr(igiert\w*)?|corrigee?",
    "raw": r"uncorrected|unkorrigiert\w*",
    "main": r"principale?",
    "upper": r"superieure?|sup|obere?r?|oben",
    "lower": r"inferieure?|inf|untere?r?|unten",
    "force": r"effort|charge de compression",
    "pressure": r"pression|contrainte",
    "compression": r"compactage",
    "thickness": r"epaisseur|thick|thk",
    "height": r"hauteur|ht",
    "gap": r"entrefer|ecartement",
    "diameter": r"diametre|diam|dia|ø|⌀",
    "mass": r"poids|wt",
    "porosity": r"porosite|void fraction",
    "recovery": r"recouvrance|retour elastique|reprise elastique|spring ?back",
    "displacement": r"deplacement|course|travel|stroke|penetration",
    "breaking": r"rupture|break|crushing|crush|fracture|failure|diametral|diametrical",
    "punch": r"poincons?",
    "die": r"matrice",
    "tablet": r"comprimes?|tablets",
    "change": r"δ|delta|difference|increase",
    "sample": r"probe|echantillon|specimen",
    "stiffness": r"raideur|rigidite",
    "compliance": r"complaisance|souplesse",
    "rejected": r"reject|discard(ed)?|exclude[d]?|outlier|capped|verworfen|ausreisser|rejetee?",
    "time": r"temps",
    "radial": r"radiale",
    "residual": r"residuelle",
    "helium": r"he|pycnom\w+|pyknom\w+",
    "hydraulic": r"hydraulique|gauge|gage|manometer|manometre|oil",
    "material": r"materiau|matiere|poudre|powder|produit|product|excipient|substance|grade",
    "formulation": r"formule|blend|mixture|melange|composition|recipe",
    "sieve": r"tamis",
    "opening": r"ouverture|maille|aperture",
    "size": r"taille|sizes",
    "retained": r"refus|retenue?|residue",
    "passing": r"passants?|tamisat|passed|undersize|finer|through",
    "cumulative": r"cumulee?s?|cumul|cum|kumuliert\w*|kum|oversize|coarser",
    "cumulative volume": r"1 q3",
    "cumulative number": r"1 q0",
    "tare": r"empty|leer|vide",
    "gross": r"brut",
    "number": r"nombre|count",
    "pan": r"receiver|collect(or|eur|ing)|catch(er|pan)?|fond|receptacle|fines|base|^bottom$",
    "log": r"log ?(10|2)",
    "radius": r"radii|rayon|halbmesser|(half|semi) ?(diameter|size)",
    "bending": r"transverse|trs|flexur(e|al)|flexion|bend|modulus of rupture|mor|[34] ?(point|pt)",
    "green": r"(a|en) (vert|cru)",
    "indentation": r"rockwell|vickers|brinell|knoop|shore|hr[a-h]|hv ?\d*|hbw?",
}

# German joins these into one word. Its last part names the quantity.
_GERMAN_NOUNS = {
    "kraft": "force",
    "druck": "pressure",
    "spannung": "stress",
    "festigkeit": "strength",
    "hae?rte": "hardness",
    "dicke": "thickness",
    "hoe?he": "height",
    "abstand": "gap",
    "durchmesser": "diameter",
    "radius": "radius",
    "masse|gewicht|einwaage": "mass",
    "dichte": "density",
    "porositae?t": "porosity",
    "rue?ck(dehnung|federung)": "recovery",
    "weg": "displacement",
    "tiefe": "depth",
    "zeit": "time",
    "steifigkeit": "stiffness",
    "nachgiebigkeit|verformung|auffederung": "compliance",
    "stempel": "punch",
    "matrize": "die",
    "pulver|produkt|hilfsstoff": "material",
    "rezeptur|formulierung|mischung": "formulation",
    "maschenweite": "opening",
    "groe?sse|klasse": "size",
    "rue?ckstandssumme": "cumulative",
    "rue?ckstand": "retained",
    "durchgang(ssumme)?": "passing",
    "anteil": "fraction",
    "anzahl": "number",
    "volumen": "volume",
    "sieb": "sieve",
    "boden|schale": "pan",
    "tara": "tare",
    "brutto": "gross",
    "netto": "net",
}
_GERMAN_PREFIXES = {
    "haupt": "main",
    "vor": "pre",
    "ober": "upper",
    "unter": "lower",
    "press|verdichtung|kompression": "compression",
    "bruch": "breaking",
    "(spalt)?zug": "tensile",
    "ausstoss|auswurf|abstreif": "ejection",
    "radial|wand": "radial",
    "rest": "residual",
    "rein": "true",
    "schue?tt|stampf": "bulk",
    "relativ": "relative",
    "hydraulik|oe?l": "hydraulic",
    "fue?ll": "fill",
    "soll": "target",
    "leer": "tare",
    "steg": "band",
    "biege": "bending",
    "grue?n": "green",
    "sinter": "sintered",
    "korn|partikel": "particle",
}
_STEMS = _GERMAN_NOUNS | _GERMAN_PREFIXES

_WORD = re.compile(r"[^\W_]+|%|⌀")
_LONGEST = 200


def _any_of(patterns: list[str]) -> str:
    return "|".join(f"(?P<_{k}>{pattern})" for k, pattern in enumerate(patterns))


_PHRASE = re.compile(rf"(?<!\S)(?:{_any_of(list(_PHRASES.values()))})(?!\S)")
_STEM = re.compile(_any_of(list(_STEMS)))
_COMPOUND = re.compile(rf"\w*(?:{'|'.join(_GERMAN_NOUNS)})")


def spell(text: str) -> list[str]:
    """The words as they stand. PunchForce is two, and kPa is one."""
    return _WORD.findall(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:_LONGEST]))


@cache
def words_of(text: str) -> tuple[str, ...]:
    text = re.sub(r"^±|^\+ ?/? ?-", "sd ", text).replace("x\N{COMBINING MACRON}", "mean")
    letters = unicodedata.normalize("NFKD", text)
    plain = "".join(each for each in letters if not unicodedata.combining(each))
    names = list(_PHRASES)
    phrased = _PHRASE.sub(lambda match: names[_index(match)], " ".join(spell(plain)).casefold())
    return tuple(part for word in phrased.split() for part in _parts_of(word))


def _parts_of(word: str) -> list[str]:
    if not _COMPOUND.fullmatch(word):
        return [word]
    names = list(_STEMS.values())
    return [names[_index(match)] for match in _STEM.finditer(word)]


def _index(match: re.Match[str]) -> int:
    return int(str(match.lastgroup)[1:])
