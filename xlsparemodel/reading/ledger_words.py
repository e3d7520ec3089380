"""The words that stock systems write in a ledger's columns, by what each means.

Each list has the name under which the Mapping sheet extends it. A word that means different
things in different systems is left out, so that the planner is asked.
"""

from functools import cache

from xlsparemodel.reading.cells import fold

ORDER_STATUS, ORDER_KIND, REPAIR_STATUS = "Order status", "Order kind", "Repair status"
MOVEMENT, SIGN, ISSUE_STATUS = "Movement type", "Sign", "Issue status"
CONDITION, UNIT, TIME_UNIT, FLAG = "Stock condition", "Unit", "Time unit", "Yes or no"

_CANCELLED = (
    "canceled, cancel, cancelled order, canc, cncl, CXL, CNL, CAN, void, voided, deleted, "
    "rejected, withdrawn, storniert, Storno, geloscht, abgebrochen, abgelehnt, annule, annulee, "
    "supprime, supprimee, cancelado, cancelada, anulado, anulada, rechazado"
)
_DRAFT = (
    "RFQ, RFQ sent, requisition, incomplete, to approve, pending approval, awaiting approval, "
    "unapproved, not approved, in review, proposed, Entwurf, Anfrage, brouillon, demande de prix, "
    "borrador"
)
_OPEN = (
    "O, OP, OPN, open order, active, ordered, on order, placed, issued, released, approved, "
    "confirmed, acknowledged, sent, shipped, dispatched, in transit, pending, outstanding, in "
    "progress, overdue, late, delayed, not received, offen, bestellt, bestatigt, freigegeben, "
    "genehmigt, versandt, unterwegs, in Bearbeitung, ouvert, ouverte, en cours, commande, "
    "commandee, confirme, confirmee, approuve, approuvee, expedie, expediee, en transit, abierto, "
    "abierta, pendiente, confirmado, confirmada, aprobado, aprobada, enviado, en curso, en transito"
)
_RECEIVED = (
    "received, fully received, received in full, goods received, rcvd, delivered, fully "
    "delivered, arrived, geliefert, erhalten, eingegangen, recu, recue, livre, livree, "
    "receptionne, receptionnee, recibido, recibida, entregado, entregada"
)
_CLOSED = (
    "closed, close, CLSD, CL, finally closed, closed for receiving, closed short, complete, "
    "completed, delivery completed, done, finished, invoiced, returned, geschlossen, "
    "abgeschlossen, erledigt, zuruckgegeben, ferme, fermee, clos, cloture, cloturee, solde, "
    "soldee, termine, terminee, retourne, rendu, cerrado, cerrada, completado, finalizado, "
    "terminado, devuelto"
)
_PARTLY = (
    "partial, partially received, part received, partially delivered, partly delivered, partial "
    "delivery, partial receipt, teilgeliefert, Teillieferung, teilweise geliefert, partiel, "
    "partielle, partiellement recu, partiellement livre, parcial, parcialmente recibido"
)
_SAP_ISSUES = (201, 221, 231, 241, 251, 261, 281, 291, 601)
_SAP_OTHERS = (
    *range(101, 110), *range(121, 126), 161, 162, *range(301, 352), *range(411, 416), 501, 502,
    511, 512, 521, 522, 531, 532, 541, 542, *range(551, 557), *range(561, 567), *range(641, 649),
    *range(701, 719),
)  # fmt: skip

_WORDS = {
    ORDER_STATUS: {
        "Open": f"{_OPEN}, new, backorder, backordered, purchase order, purchase, on loan, bon de "
        "commande, Bestellung, expected, to receive, waiting",
        "Partly received": _PARTLY,
        "Received": f"{_RECEIVED}, in hand, full",
        "Closed": f"{_CLOSED}, C, sent back, given back, gone back, loan returned, ended",
        "Cancelled": f"{_CANCELLED}, X",
        "Draft": _DRAFT,
    },
    ORDER_KIND: {
        "purchase": "PO, P, buy, new, purchase order, standard, standard PO, standard purchase "
        "order, standard order, normal, regular, routine, stock, AOG, critical, expedite, urgent, "
        "rotable, expendable, consumable, "
        "blanket release, release, NB, ZNB, FO, Kauf, Einkauf, Bestellung, Normalbestellung, "
        "achat, commande, commande standard, compra, pedido, pedido estandar",
        "repair": "RO, R, REP, repair order, overhaul, warranty repair, Reparatur, "
        "Reparaturauftrag, reparation, reparacion",
        "loan": "borrow, borrowed, lease, rental, loan in, loan order, LO, Leihe, Miete, pret, "
        "emprunt, prestamo, alquiler",
        "other": "UB, STO, transfer, transfer order, stock transfer, stock transport order, "
        "return, return order, returned order, sales order, loan out, Umlagerung, Retoure, "
        "transfert, traslado",
    },
    REPAIR_STATUS: {
        "Open": f"{_OPEN}, {_PARTLY}, in repair, under repair, at repair, at vendor, at shop, in "
        "shop, in work, WIP, quoted, awaiting quote, awaiting approval, awaiting parts, on hold, "
        "in Reparatur, en reparation, en reparacion",
        "Closed": f"{_CLOSED}, {_RECEIVED}, back, repaired, repariert, repare, reparado",
        "Scrapped": "scrap, BER, beyond repair, beyond economic repair, beyond economical repair, "
        "condemned, verschrottet, Schrott, rebut, rebute, ferraille, desechado, chatarra",
        "Cancelled": f"{_CANCELLED.replace('rejected, ', '')}, draft, Entwurf, brouillon, borrador",
    },
    MOVEMENT: {
        "Issue": ", ".join(map(str, _SAP_ISSUES)) + ", issued, issues, ISS, I, GI, goods issue, "
        "GI for order, GI for cost center, stock issue, material issue, issue to aircraft, issue "
        "to work order, WO issue, WIP issue, WIP component issue, work order issue, miscellaneous "
        "issue, misc issue, account issue, account alias issue, move order issue, sales order "
        "issue, consumption, consumed, consume, usage, used, out, outgoing, sale, sold, "
        "expendable, consumable, routine, AOG, scheduled, unscheduled, Entnahme, Ausgabe, Abgang, "
        "Warenausgang, WA, Verbrauch, sortie, sortie de stock, consommation, salida, consumo",
        "Return": ", ".join(str(code + 1) for code in _SAP_ISSUES) + ", returned, returns, RET, "
        "RTN, RTS, return to stock, return to store, return to stores, stock return, material "
        "return, WIP return, WIP component return, issue return, issue reversal, GI reversal, "
        "reversal, RE for order, Ruckgabe, Rueckgabe, Rucknahme, Storno, retour, retour en stock, "
        "retour magasin, devolucion",
        "Other": ", ".join(map(str, _SAP_OTHERS)) + ", receipt, receipts, received, receive, REC, "
        "RCV, RCPT, GR, goods receipt, PO receipt, PO receiving, purchase, purchase receipt, "
        "purchased, miscellaneous receipt, misc receipt, transfer, TRF, XFER, transfer in, "
        "transfer out, stock transfer, bin transfer, internal transfer, internal, transfer "
        "posting, subinventory transfer, move, adjustment, adjust, ADJ, stock adjustment, "
        "inventory adjustment, positive adjmt, negative adjmt, cycle count, cycle count adjust, "
        "count, counting, stock count, stocktake, inventory, physical inventory, opening balance, "
        "initial stock, scrap, scrapped, write off, return to vendor, return to supplier, RTV, "
        "Wareneingang, WE, Zugang, Umbuchung, Umlagerung, Inventur, Inventurdifferenz, Korrektur, "
        "Verschrottung, reception, entree, transfert, inventaire, ajustement, rebut, recepcion, "
        "entrada, traslado, traspaso, transferencia, ajuste, inventario",
    },
    SIGN: {
        "Out": "-, H, Haben, C, Cr, credit, haber, O, outbound, issue, minus, sortie, salida",
        "In": "+, S, Soll, D, Dr, debit, debe, I, inbound, receipt, plus, entree, entrada",
    },
    ISSUE_STATUS: {
        "Posted": f"{_CLOSED.replace('returned, ', '')}, issued, booked, processed, confirmed, "
        "approved, delivered, shipped, deducted, sold, valid, OK, active, gebucht, fait, valide, "
        "comptabilise, hecho, realizado, contabilizado",
        "Cancelled": f"{_CANCELLED}, {_DRAFT}, draft, reserved, planned",
    },
    CONDITION: {
        "Serviceable": "available, avail, unrestricted, unrestricted use, free, released, usable, "
        "good, OK, active, in stock, on hand, stored, S, SV, SVC, SERV, RFI, new, NE, NS, FN, new "
        "surplus, factory new, OH, overhauled, RP, repaired, inspected, tested, modified, frei, "
        "frei verwendbar, verfugbar, verwendbar, neu, disponible, libre, utilisation libre, libre "
        "utilizacion, utilisable, neuf, bon, nuevo, util, servible",
        "Unserviceable": "U/S, UNS, unsvc, unserv, not serviceable, unavailable, not available, "
        "quarantine, quarantined, in quarantine, QUAR, blocked, blocking, restricted, hold, on "
        "hold, QA hold, QC hold, quality hold, inspection, quality inspection, in inspection, QI, "
        "damaged, defective, expired, rejected, scrap, scrapped, BER, AR, as removed, core, "
        "awaiting repair, in repair, reserved, allocated, gesperrt, Sperrbestand, Quarantane, "
        "Qualitatsprufung, defekt, abgelaufen, bloque, quarantaine, perime, hors service, rebut, "
        "bloqueado, cuarentena, caducado, inservible, danado",
    },
    UNIT: {
        "each": "EA, E, PC, PCS, PCE, piece, pieces, unit, units, unit(s), U, UN, UNT, NO, NOS, "
        "NR, item, items, C62, H87, ST, STK, Stck, Stuck, Stueck, unite, unites, unite(s), UD, "
        "UDS, UND, unidad, unidades, PZ, PZA, pieza, piezas",
        "pack": "packs, PK, PAC, PAK, PCK, PKG, package, packet, box, boxes, BX, case, CS, carton, "
        "CT, CTN, KAR, bag, BG, Packung, Paket, Karton, Schachtel, Beutel, VE, VPE, boite, BTE, "
        "paquet, sachet, caja, paquete, bolsa",
    },
    TIME_UNIT: {
        "days": "D, day, day(s), DY, calendar days, CD, T, Tag, Tage, Kalendertage, J, jour, "
        "jours, dia, dias",
        "working days": "WD, BD, workdays, working day, business days, Arbeitstage, Werktage, AT, "
        "jours ouvres, dias habiles, dias laborables",
        "weeks": "W, WK, wks, week, week(s), Woche, Wochen, Wo, sem, semaine, semaines, semana, "
        "semanas",
        "months": "M, mo, mon, mos, mth, mths, month, month(s), Monat, Monate, mois, mes, meses",
        "years": "Y, yr, yrs, year, Jahr, Jahre, an, ans, ano, anos",
        "hours": "H, hr, hrs, hour, Std, Stunden, heures, horas",
    },
    FLAG: {
        "yes": "Y, true, 1, X, L, J, ja, wahr, oui, vrai, si, verdadero, scrap, scrapped, BER, "
        "deleted, cancelled, canceled, closed, complete, completed",
        "no": "N, false, 0, nein, falsch, non, faux, falso",
    },
}
MEANINGS = {what: tuple(words) for what, words in _WORDS.items()}

# Units that convert into one another: what each measures, and its size.
MEASURES = {
    ("each", 2): "pair, pairs, PR, PAA, Paar, paire, par",
    ("each", 12): "dozen, dozens, DZ, DOZ, DZN, Dutzend, douzaine, docena",
    ("each", 100): "hundred, HD",
    ("each", 144): "gross, GRO",
    ("each", 1000): "thousand, TH, Tausend",
    ("volume", 1): "L, LT, LTR, litre, litres, liter, liters, litro, litros",
    ("volume", 0.001): "ML",
    ("volume", 0.946352946): "QT, quart, quarts",
    ("volume", 3.785411784): "GAL, GL, gallon, gallons",
    ("mass", 1): "KG, kilogram, kilo",
    ("mass", 0.001): "G, gram, grams",
    ("mass", 0.45359237): "LB, LBS, pound",
    ("length", 1): "M, MTR, metre, metres, meter, meters, metro",
    ("length", 0.01): "CM",
    ("length", 0.001): "MM",
    ("length", 0.3048): "FT, foot, feet",
    ("length", 0.0254): "IN, inch",
    ("set", 1): "set, sets, kit, KT, Satz, jeu, juego",
    ("roll", 1): "roll, rolls, RL, ROL, Rolle, rouleau, rollo",
    ("can", 1): "can, cans, CN, tin, Dose, bidon, lata",
    ("tube", 1): "tube, tubes, TU, tubo",
    ("bottle", 1): "bottle, bottles, BT, BTL, Flasche, bouteille, botella",
    ("sheet", 1): "sheet, sheets, SH, SHT",
}


def word_key(word: str) -> str:
    """As `fold`, but a bare + or - is a word too."""
    return fold(word) or word.strip()


@cache
def known_words(what: str) -> dict[str, str]:
    """Each word's meaning."""
    return {
        word_key(word): meaning
        for meaning, words in _WORDS[what].items()
        for word in (meaning, *words.split(","))
    }
