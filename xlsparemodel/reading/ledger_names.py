"""What stock systems call the columns of Orders, Consumption, Repairs, Site stock and PN.

Of two columns that could be one field, the name that comes first wins. Names after a semicolon
are vague, and yield to any other. Case, accents and punctuation do not count.
"""

from itertools import product

_QUANTITY = "quantity, qty, qte, quantite, menge, cantidad, cant, units"


def _both_ways(nouns: str, words: str) -> str:
    """Such as "open qty" and "qty open"."""
    pairs = product(words.split(","), nouns.split(","))
    return ", ".join(f"{word} {noun}, {noun} {word}" for word, noun in pairs)


def _quantities(words: str, alone: bool = True) -> str:
    return _both_ways(_QUANTITY, words) + f", {words}" * alone


def _dates(words: str) -> str:
    return _both_ways("date, on, dt", words)


_RECEIVED = (
    _quantities("received, delivered, rcvd, recd, recvd, GR, receipt", alone=False)
    + ", quantite recue, qte recue, quantite livree, qte livree, quantite receptionnee, "
    "gelieferte Menge, erhaltene Menge, WE-Menge, WEMNG, Wareneingangsmenge, cantidad recibida, "
    "cantidad entregada"
)
_PLAIN_QUANTITY = "quantite, qte, Menge, Anzahl, cantidad, cant"
_STATUS = "status, state, status code, status description, stat, statut, etat, estado, estatus"

# By field, or by sheet and field.
NAMES = {
    "part": "material number, material no, item number, item no, item code, product code, "
    "Teilenummer, Materialnummer, Artikelnummer, MATNR, numero de piece, code article, numero de "
    "parte, numero de pieza; material, Artikel, article, articulo, SKU, internal reference, "
    "product, item, reference, referencia",
    "serial": "Seriennummer, Serialnummer, SERNR, numero de serie, no de serie",
    "site": "Standort, sitio; plant, warehouse, Werk, WERKS, Lager, magasin, entrepot, almacen, "
    "centro",
    "unit": "order unit, OUn, order UoM, purchase unit, purchase UoM, purchasing unit, unit of "
    "entry, EUn, transaction UoM, unit of measure, UoM, U/M, unit of measure code, UoM code, unit "
    "of issue, issue unit, quantity unit, qty unit, stock unit, inventory unit, base unit of "
    "measure, base unit, base UoM, BUn, primary UoM, measure unit, Bestellmengeneinheit, BME, "
    "Mengeneinheit, ME, MEINS, Basismengeneinheit, Einheit, unite de mesure, UdM, unite, unidad de "
    "medida, unidad",
    "PN.unit": "base unit of measure, base unit, base UoM, BUn, stock unit, stock UoM, inventory "
    "unit, primary UoM, unit of issue, unit of measure, UoM, U/M, measure unit, MEINS, ME, "
    "Basismengeneinheit, Mengeneinheit, Einheit, unite de mesure, UdM, unite, unidad de medida, "
    "unidad",
    "per_pack": "pack size, pack quantity, pack qty, qty per pack, quantity per pack, units per "
    "box, qty per box, pieces per pack, qty per unit of measure, qty per UoM, conversion factor, "
    "UoM conversion, Packungsgroesse, Packungsgrosse, Umrechnungsfaktor, unidades por caja",
    "deleted": "deletion indicator, deletion flag, delete flag, del ind, LOEKZ, cancel flag, "
    "cancelled flag, is cancelled, void, voided, Loschkennzeichen, Loeschkennzeichen, geloscht, "
    "storniert, annule, annulee, supprime, anulado, cancelado, cancelled, canceled",
    # Orders
    "Orders.quantity": _quantities("ordered, order, PO, purchase", alone=False)
    + ", Bestellmenge, quantite commandee, qte commandee, cantidad pedida, cantidad de pedido, "
    f"{_PLAIN_QUANTITY}; ordered",
    "Orders.received": f"{_RECEIVED}, delivered, rcvd, geliefert, erhalten, recu, recibido",
    "open": _quantities("open, outstanding, remaining, balance, pending, undelivered, to receive")
    + f", {_quantities('due, backorder, backordered', alone=False)}, still to be delivered, still "
    "to be delivered (qty), to be delivered, deliver remainder, balance due, offene Menge, offen, "
    "Restmenge, noch zu liefern, noch zu liefern (Menge), reste a livrer, reste a recevoir, "
    "quantite restante, qte restante, quantite ouverte, reliquat, cantidad pendiente, pendiente, "
    "por entregar",
    "scheduled": _quantities("scheduled, schedule, sched, schedule line, shipment, delivery", False)
    + ", Einteilungsmenge, eingeteilte Menge, quantite echeancee, quantite planifiee, cantidad "
    "programada, cantidad de reparto",
    "withdrawn": _quantities("cancelled, canceled", alone=False)
    + ", stornierte Menge, quantite annulee, cantidad cancelada, cantidad anulada",
    "due": f"{_dates('expected receipt, expected delivery, planned receipt, promise, scheduled')}, "
    "expected arrival, deliv date, item delivery date, target date, need by date, need by, "
    "requested receipt date, required date, Lieferdatum, Liefertermin, EINDT, date de livraison, "
    "date prevue, fecha de entrega, fecha prevista",
    "confirmed": _dates("revised, revised delivery, confirmed, confirmed delivery, rescheduled")
    + ", confirmed receipt date, new delivery date, bestatigter Termin, bestatigtes Lieferdatum, "
    "date confirmee, fecha confirmada",
    "arrived": _dates(
        "received, GR, goods receipt, actual receipt, actual delivery, delivered, closed"
    )
    + ", Wareneingangsdatum, WE-Datum",
    "complete": "delivery completed, delivery complete, deliv compl, DCI, ELIKZ, final delivery, "
    "fully received, completely received, closed, closed flag, complete, completed, "
    "Endlieferung, Endlieferungskennzeichen, erledigt, livraison finale, solde, entrega final",
    "Orders.status": f"line status, PO line status, order line status, item status, {_STATUS}, "
    "closure status, closed code, Positionsstatus",
    "order_status": "PO status, purchase order status, header status, document status, approval "
    "status, authorization status, Bestellstatus, statut commande, statut de la commande, estado "
    "del pedido",
    "receipt_status": "delivery status, receiving status, shipment status, GR status, "
    "Lieferstatus, statut de livraison, statut de reception, estado de entrega",
    "kind": "PO type, purchase type, order kind, order category, document type, doc type, "
    "purchasing doc type, BSART, Bestellart, Belegart, Auftragsart, type de commande, tipo de "
    "pedido",
    "order": "PO no, purchase order number, purchasing document, EBELN, order reference, "
    "Bestellnummer, Bestellung, Einkaufsbeleg, numero de commande, commande, pedido",
    "supplier": "vendor name, supplier name, Lieferant, fournisseur, proveedor",
    # Consumption
    "Consumption.date": "posting date, pstng date, movement date, physical date, Buchungsdatum, "
    "BUDAT, Datum, date comptable, date de mouvement, date de sortie, fecha, fecha de "
    "contabilizacion; period, year month, Monat, Periode, mois, mes, periodo, document date",
    "Consumption.quantity": _quantities("transaction, used, consumed, issue, done, out", False)
    + f", qty in unit of entry, quantity in UnE, primary quantity, {_PLAIN_QUANTITY}; issued, "
    "issues, out, Abgang, sortie, salida, consumption, usage, Verbrauch, consommation, consumo",
    "movement": "MvT, mvmt type, mvt type, move type, movement type code, BWART, transaction "
    "type, trans type, txn type, trx type, transaction type name, transaction code, issue type, "
    "entry type, operation type, movement, transaction, Bewegungsart, BwA, Buchungsart, Vorgang, "
    "type de mouvement, code mouvement, mouvement, type de transaction, tipo de movimiento, clase "
    "de movimiento, movimiento, tipo de transaccion; type, Typ, tipo",
    "sign": "debit/credit, debit/credit ind, debit/credit indicator, D/C, D/C indicator, Dr/Cr, "
    "SHKZG, S/H, Soll/Haben, Soll/Haben-Kennzeichen, Vorzeichen, direction, in/out, sens, signe, "
    "signo, debe/haber",
    "Consumption.status": f"transaction status, line status, {_STATUS}",
    "Consumption.back": _quantities("returned, return", alone=False)
    + ", returned, returns, Ruckgabemenge, quantite retournee, cantidad devuelta",
    "inward": f"qty in, in qty, {_RECEIVED}, received, receipts, Zugang, entree, entrada",
    # Repairs
    "sent": f"{_dates('shipped, ship, dispatch, dispatched, out, send')}, Versanddatum, gesendet, "
    "versendet, date d'envoi, date d'expedition, fecha de envio, enviado",
    "returned": _dates("returned, actual return, received back, received, receipt, back, in, GR")
    + ", received back, date rcvd, rcvd date, back, Ruckgabedatum, Rucklieferdatum, Eingangsdatum, "
    "Wareneingang, Wareneingangsdatum, zuruck, zuruck am, date de retour, date retour, date de "
    "reception, retour, fecha de retorno, fecha de devolucion, fecha de recepcion, recibido; "
    f"{_dates('closed, close, completed, completion')}",
    "Repairs.status": f"repair status, RO status, line status, order status, {_STATUS}, "
    "Reparaturstatus",
    "Repairs.quantity": f"{_quantities('sent, shipped, repair', False)}, {_PLAIN_QUANTITY}",
    "Repairs.back": f"{_quantities('returned', alone=False)}, {_RECEIVED}",
    # Stock
    "stock": f"{_quantities('on hand, stock, in stock', alone=False)}, QOH, total stock, physical "
    "inventory, Bestand, Lagerbestand, quantite en stock, existencias",
    "Site stock.stock": f"{_quantities('on hand, stock, in stock', alone=False)}, QOH, total "
    "stock, physical inventory, Bestand, Lagerbestand, quantite en stock, existencias, "
    f"{_PLAIN_QUANTITY}",
    "available": _quantities("available, unrestricted, serviceable, free", alone=False)
    + ", available stock, available physical, unrestricted, unrestricted use, unrestricted stock, "
    "serviceable stock, free to use, LABST, frei verwendbar, verfugbarer Bestand, stock "
    "disponible, quantite disponible, utilisation libre, libre utilizacion, cantidad disponible",
    "blocked": _quantities("blocked, quarantine, quarantined, unserviceable, U/S, damaged")
    + ", blocked stock, SPEME, gesperrt, Sperrbestand, bloque, stock bloque, bloqueado",
    "inspected": _quantities("quality inspection, in quality insp, inspection", alone=False)
    + ", quality inspection, in quality insp, INSME, Qualitatsprufung, controle qualite",
    "reserved": _quantities("reserved, allocated, committed")
    + ", physical reserved, reserved stock, reserviert, quantite reservee, reservado",
    "batch": "batch number, batch no, lot, lot number, lot no, lot/serial number, label, label "
    "no, tag, tag number, Charge, CHARG, Chargennummer, numero de lot, lote, GRN",
    "bin": "storage bin, bin location, bin code, bin no, locator, shelf, rack, storage location, "
    "SLoc, LGORT, subinventory, Lagerplatz, Lagerort, emplacement, casier, ubicacion",
    "Site stock.condition": "condition code, cond, serviceability, Zustand, condicion",
    "PN.condition": "stock condition, serviceability",
    "Site stock.stock_status": "inventory status, batch status, lot status, quality status, stock "
    f"type, stock category, material status, Bestandsart, type de stock, tipo de stock, {_STATUS}",
    "PN.stock_status": "inventory status, batch status, lot status",
    "expiry": _dates("expiry, expiration, exp, expires, shelf life expiry, shelf life expiration")
    + ", expiry, expiration, expires, shelf life expiry, shelf life exp date, shelf life end, "
    "SLED, SLED/BBD, best before, use by, VFDAT, MHD, Verfallsdatum, Verfalldatum, Ablaufdatum, "
    "haltbar bis, date de peremption, peremption, date d'expiration, fecha de caducidad, "
    "caducidad, fecha de vencimiento",
    # PN
    "unit_price": "net price, standard price, moving average price, standard cost, Preis, "
    "Einzelpreis, Stuckpreis, Nettopreis, prix unitaire, prix, precio unitario, precio",
    "lead_time_days": "planned delivery time, Lieferzeit, Planlieferzeit, Wiederbeschaffungszeit, "
    "delai de livraison, delai, plazo de entrega",
    "price_unit": "price per, per, price quantity, price qty, price basis, price UoM, pricing "
    "unit, price unit quantity, cost per, cost unit, PEINH, PE, Preiseinheit, unite de prix, base "
    "de prix, unidad de precio, cantidad base",
    "currency": "price currency, currency code, currency key, curr, cur, ccy, crcy, WAERS, "
    "Wahrung, Waehrung, devise, monnaie, moneda, divisa",
    "repair_currency": "repair cost currency",
    "lead_time_unit": "lead time UoM, lead time units, LT unit, LT UoM, lead time period, "
    "Lieferzeiteinheit, Einheit Lieferzeit, unite de delai, unite du delai, unidad de plazo",
    "tat_unit": "TAT UoM, TAT units, turnaround unit, turnaround time unit",
    "time_unit": "unit of time, time UoM, Zeiteinheit, unite de temps, unidad de tiempo",
}

# The columns that can take the place of one that the sheet lacks.
STAND_INS = {
    ("Orders", "quantity"): ("scheduled", "open"),
    ("Orders", "due"): ("confirmed",),
    ("Site stock", "stock"): ("available", "serial"),
    ("PN", "stock"): ("available",),
}
