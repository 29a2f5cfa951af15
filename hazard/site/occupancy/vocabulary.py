"""The English phrases that name an occupancy type, and the neutral words that do not change it."""

import re

from hazard.site.occupancy import occupancy_types
from hazard.site.occupancy.occupancy_types import OccupancyType

RESPONDER = "(fire|police|ambulance|rescue|ems|paramedic|sheriffs?|(highway|state) patrol)"
STREET_TYPES = (
    "rd", "road", "street", "ave", "avenue", "blvd", "boulevard", "drive", "ln", "lane", "way", "hwy", "pkwy",
)  # fmt: skip
AMBIGUOUS_STREET_TYPES = ("st", "dr")  # also Saint and Doctor
PUBLIC_WORD = "public"  # in a name or a note, it gives access and not occupancy
_CENTER = "(cent(er|re)|cn?tr)"

# Comma-separated patterns for each type. Of two that start at the same word the first applies, so
# a phrase must precede any word within it. A trailing s and an omitted space also match. A phrase
# with the type None is ignored. Arrow uses these patterns too, and RE2 has no lookaround.
_PHRASES: tuple[tuple[OccupancyType | None, str], ...] = (
    (occupancy_types.UTILITY, "(non )?chp"),
    (None, "(bus|picnic|animal|transit) shelter, ^shelter$"),
    (None, r"(drive|walk|dine) (in|thru|through|up), \d (bed(room)?|br), for (rent|sale|lease)"),
    (occupancy_types.VETERINARY, rf"""
        (animal|pet|vet|veterinary|equine|doll)( emergency| medical| care)? (hospital|clinic|{_CENTER}),
        veterinar\w+( office)?"""),
    (occupancy_types.OFFICE, """
        (driving|drivers?|traffic|flight|obedience|surf|ski|riding) school,
        (post|home) office, (dental|dentists?) (clinic|office), credit union"""),
    (occupancy_types.EMERGENCY, f"""
        {RESPONDER}( {RESPONDER})* (sub)?(station|house|hall|department|dept)( garage| bay)?,
        {RESPONDER} (garage|bay|headquarters|hq|precinct|office|barracks|squad|service|post|depot),
        {RESPONDER}( {RESPONDER})+, (fire|police) protection, ^fire$,
        emergency (operations?|response|services?|management|dispatch|communications?|medical service),
        (911|9 1 1|dispatch) (call )?{_CENTER}, public safety, law enforcement, police, sheriff,
        ambulance, eoc, psap, ems, vfd"""),
    (occupancy_types.STORM_SHELTER, "(storm|tornado) (shelter|cellar), safe room"),
    (occupancy_types.CRITICAL, """
        (emergency|hurricane|evacuation) shelter, control tower, air traffic control"""),
    (occupancy_types.NURSING_HOME, f"""
        (skilled )?nursing (home|care|facilit(y|ie)|{_CENTER}), skilled nursing, snf,
        convalescent( home)?"""),
    (occupancy_types.HOSPITAL, f"""
        hosp(ital)?( medical {_CENTER})?, acute care, critical access, emergency (room|department),
        trauma {_CENTER}"""),
    (occupancy_types.INSTITUTION, r"""
        (care|rest|group|veterans?|retirement|childrens?|old peoples?|aged) home, homes? for the \w+,
        assisted living, (senior|elderly|supported) (living|housing), hospice, social facility,
        (memory|residential|long term|continuing) care, institutional( dormitor(y|ie))?,
        sanatorium, sanitarium, halfway house, non ambulatory"""),
    (occupancy_types.DETENTION, """
        house of correction, prison, jail, penitentiary, detention, correction(al)?( institution)?,
        reformatory, incarceration, inmate, offender"""),
    (occupancy_types.DAY_CARE, "(child )?day care, child care, pre school, nursery school, creche, head start"),
    (occupancy_types.ASSEMBLY, "health (club|spa)"),
    (occupancy_types.HEALTH_CARE, f"""
        health( care)?, medical, med {_CENTER}, clinic, doctor, physician, surg(ery|ical), urgent care, ambulatory,
        (in|out)? patient, dialysis, rehab(ilitation)?, psychiatric, infirmary, nursing, emerg(ency)?,
        blood bank, care, er"""),
    (occupancy_types.PUBLIC_UTILITY, r"""
        (public|municipal) (power|electric|water|waste water|sewage|utility)( \w+)? (plant|work|station),
        electric utility"""),
    (occupancy_types.WATER_PLANT, """
        (waste water|sewage|sewer|(drinking |potable )?water) (treatment|reclamation|purification|filtration|plant|work),
        wwtp, wtp"""),
    (occupancy_types.FARM, "utility shed"),
    (occupancy_types.SHOP, f"(strip|mini) mall, (strip|neighbou?rhood) (shopping|retail) {_CENTER}"),
    (occupancy_types.MALL, f"""
        mall, galleria, (super )?regional (shopping|retail)( {_CENTER})?, super regional( {_CENTER})?"""),
    (occupancy_types.SHOPPING_CENTER, f"(shopping|retail|outlet|lifestyle) ({_CENTER}|complex|plaza)"),
    (occupancy_types.LARGE_HOTEL, "(large|convention|conference|resort) hotel, (hotel )?resort"),
    (occupancy_types.WAREHOUSE, "(truck(ing)?|freight|distribution) terminal"),
    (occupancy_types.SHOP, """
        (gas|petrol|service|filling|fuel) station, ^fuel$, car wash, drug store, home improvement,
        (warehouse|wholesale) club"""),
    (occupancy_types.UTILITY, rf"""
        (solar|wind|server) farm, (power|pump|boiler|generator) house, power, generat(ing|ion|or),
        utilit(y|ie), sub station, electric(ity)?, energy, nuclear, hydro(electric)?, ipp, ^plant$,
        cogeneration, (pump|pumping|lift) station, water, sewage, sewer, waste water, airport,
        data {_CENTER}, telecom\w*"""),
    (occupancy_types.HAZARDOUS, """
        tank farm, (petro)?chemical, refiner(y|ie), petroleum, hazard(ous)?, haz mat, toxic, oil, gas,
        explosive, (am)?munition, ordnance, firework, chlorine, ammonia, fertili[sz]er, pesticide,
        propane, lng, lpg, fuel, radioactive, flammable, laborator(y|ie), lab"""),
    (occupancy_types.COLLEGE, "higher education, college, univ(ersit(y|ie))?, seminary"),
    (occupancy_types.HIGH_SCHOOL, "(senior )?(high|secondary) school, senior high, hs"),
    (occupancy_types.SCHOOL, """
        (public )?school( house)?, schl?, k 12, elem(entary)?, kindergarten, academy, classroom,
        education(al)?, acad, (junior|jr) high( school)?"""),
    (occupancy_types.INDUSTRY, "assembly plant"),
    (occupancy_types.ASSEMBLY, f"""
        (house|place) of worship, (opera|field|court|club|play|meeting) house, funeral home,
        (city|town|concert|dining|banquet|lecture|meeting|social) hall, (train|rail|bus) station,
        (bus|ferry|rail|passenger|transportation) terminal,
        (community|convention|conference|civic|leisure|social|event|arts?|fitness|student) {_CENTER},
        assembly, church(e)?, chapel, cathedral, mosque, synagogue, temple, religio(us|n), worship,
        theat(er|re), cinema, auditorium, stadium, arena, grandstand, gym(nasium)?, museum, casino,
        (public )?librar(y|ie), (night )?club, restaurant, cafeteria, entertainment, sport,
        recreation(al)?, performing art, aquarium, zoo, bowling( alley)?, rink, race track"""),
    (occupancy_types.HOUSING, "public housing"),
    (occupancy_types.GOVERNMENT, "government(al)?, municipal, civic, federal, military, armou?ry"),
    (occupancy_types.GOVERNMENT, PUBLIC_WORD),
    (occupancy_types.MIXED, r"""
        mixed( use)?, multi use, fire, rescue, essential, critical, shelter, defen[sc]e, terminal,
        911, 9 1 1, dispatch, precinct, engine house, patrol, justice, apparatus, housing unit,
        coast guard, atct"""),
    (occupancy_types.PARKING, "parking( garage)?, car park"),
    (occupancy_types.WAREHOUSE, """
        ware house, warehousing, whse, storage, distribution, wholesale, logistics, hangar, garage"""),
    (occupancy_types.HOUSING, r"""
        (town|row)? (house|home), housing, residen(tial|ce)( hall)?, dwelling, apartment, apt,
        condo(minium)?, (du|tri|four|quad)plex(e)?, (single|multi|one|two|three|\d) fam(ily)?, sf[rd], ^res$,
        (semi)? detached, terrace, bungalow, cabin, cottage, dorm(itor(y|ie))?, barracks,
        habitational, hostel"""),
    (occupancy_types.HOTEL, "hotel, motel, inn, lodging, hospitality"),
    (occupancy_types.SHOP, f"""
        shop(ping)?, store, retail(er)?, (super)?market, super {_CENTER}, grocery, mercantile, commercial,
        pharmacy, kiosk, dealership, showroom, salon, laundromat, auto repair, strip {_CENTER}, cafe, fast food, bar, pub"""),
    (occupancy_types.OFFICE, "office, corporate (headquarters|hq), bank, dentist, dental"),
    (occupancy_types.INDUSTRY, "industr(y|ial), factor(y|ie), manufactur(e|ing), workshop, mill, brewery"),
    (occupancy_types.FARM, "farm, agricultur(e|al), barn, stable, greenhouse, silo, (cow)?shed, car port"),
)  # fmt: skip
PHRASES = [(phrase_type, re.sub(r",\s+", "|", text.strip())) for phrase_type, text in _PHRASES]


def _build_word_set(text: str) -> frozenset[str]:
    """Return the words of `text` and their plurals."""
    return frozenset(form for word in text.split() for form in (word, f"{word}s"))


# Words that distinguish one building from others of its type.
_IDENTIFIER_WORDS = """
    the an no number ii iii iv building bldg main new old existing proposed north south east west
    central general other misc miscellaneous private privately owned leased small medium large
    type class use complex tower wing addition student pupil people person occupant load seat
"""
# Words that can follow the head noun without replacing it.
_PREMISES_WORDS = f"""{_IDENTIFIER_WORDS}
    facility facilities center centre ctr campus site station plant work structure unit bed children
    childrens headquarters hq city county state regional local community rural volunteer
    acute long short term specialty veterans va teaching secure minimum maximum adult
    juvenile enrollment enrolment capacity
"""
TRAILING_NEUTRAL_WORDS = _build_word_set(_PREMISES_WORDS)
SCHOOL_NEUTRAL_WORDS = _build_word_set("grade pk pre middle primary program district level")
STATUS_WORDS = _build_word_set("""
    owner tenant single multi multiple occupied owned leased rented rental active open full fully
    partial partially seasonal yes
""")
# Size, form, tenure and finish.
_ATTRIBUTE_WORDS = f"""{_IDENTIFIER_WORDS}
    one two three four five six eight ten single double multi multiple story storey stories sty floor
    level low mid high rise highrise lowrise midrise attached free standing freestanding standalone
    stand alone row end corner mini big more less than over under up plus only etc all any some
    frame brick masonry wood steel metal concrete block modular prefab portable converted conversion
    owner tenant occupied rental rented year round entrance vacation seasonal permanent temporary improved
    improvement property properties land lot parcel acre acreage site area space unit suite common
    accessory auxiliary outbuilding annex basement attic loft urban suburban rural luxury economy
    standard typical primary secondary principal mixed nec sq ft sf sqft density lessor risk sprinklered yes
"""
RESIDENTIAL_NEUTRAL_WORDS = _build_word_set(f"""{_ATTRIBUTE_WORDS}
    family fam families sgl res mobile manufactured trailer park garden court elevator walkup flat studio
    villa ranch colonial cape cod split bi tri contemporary conventional traditional victorian tudor
    craftsman log patio style town model tiny guest beach lake waterfront country estate homestead
    co op coop cooperative pud hoa association affordable subsidized income rate workforce fraternity
    sorority boarding rooming extended stay full limited select service budget bath pool deck
    porch terraced timeshare living quarters plex zero line
""")
COMMERCIAL_NEUTRAL_WORDS = _build_word_set(f"""{_ATTRIBUTE_WORDS}
    facility facilities center centre ctr plant structure campus park plaza yard depot branch outlet
    headquarters hq corporate company business professional prof administration administrative admin
    executive financial finance banking insurance legal law accounting real estate agency sales
    service trade technical personal repair maintenance supply supplies equipment parts goods product
    merchandise material contractor construction flex light heavy fabrication processing production
    packing packaging printing machine machinery tool welding sheet cabinet lumber saw textile
    apparel clothing shoe furniture appliance electronics computer hardware book gift toy jewelry
    flower florist garden pet sporting liquor beverage food meat produce bakery coffee sandwich pizza
    barber beauty hair nail laundry thrift pawn antique variety dollar discount department dept
    convenience specialty box anchor strip enclosed open air covered underground surface deck ramp
    lot neighborhood neighbourhood community regional super local lifestyle auto automobile
    automotive car vehicle truck boat rv motor tire body dealer aircraft self cold dry refrigerated
    unrefrigerated freezer freight shipping fulfillment cross dock transit record file mailing comm res
    grain hay feed seed dairy poultry cattle horse livestock hog crop pole implement children
""")
