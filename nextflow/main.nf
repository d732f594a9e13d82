include { ANCHORED_ALIGNMENT } from './subworkflows/anchored_alignment'
include { CLUSTERING } from './subworkflows/clustering'
include { FAMILY_DISCOVERY } from './subworkflows/family_discovery'
include { MOTIF_SEARCH } from './subworkflows/motif_search'
include { SEQUENCE_TO_FAMILY } from './subworkflows/sequence_to_family'

// Parameters from the command line may be strings.
def positive(name, value, pattern) {
    if (!(value.toString() ==~ pattern) || (value as BigDecimal) <= 0) {
        error("--${name} is '${value}'; expected a positive ${name == 'shards' ? 'whole ' : ''}number")
    }
    value as BigDecimal
}

// Nextflow does not escape a $ when it stages a file.
def safeCopyOf(path) {
    def copy = workflow.workDir.resolve('inputs').resolve("${path} ${path.size()} ${path.lastModified()}".toString().md5())
    copy.exists() ? copy : path.copyTo(copy)
}

def fileOf(sheet, row, column) {
    if (!row[column]) {
        error("${sheet.name}: sample '${row.id}' has no ${column}; expected a file")
    }
    def isRelative = !(row[column] ==~ /(\/|\w+:\/\/).*/)
    def path = isRelative ? sheet.resolveSibling(row[column]) : file(row[column], glob: false)
    if (!path.exists()) {
        error("${sheet.name}: sample '${row.id}': found no file ${path}")
    }
    path.toString().contains('$') ? safeCopyOf(path) : path
}

// The whole sheet is checked before any work starts.
def readSamples(sheet) {
    def analyses = ['anchored', 'cluster', 'families', 'scan', 'search']
    def rows = sheet
        .splitCsv(header: true, quote: '"', strip: true, charset: 'UTF-8')
        .collect { row -> row.collectEntries { column, cell -> [column.replaceAll(/\W/, ''), cell] } }
    def samples = rows.findAll { row -> row.values().any() }.collect { row ->
        if (!row.id || !(row.analysis in analyses)) {
            error("${sheet.name}: found the row ${row}; expected an id, and an analysis of ${analyses}")
        }
        def meta = [id: row.id.replaceAll(/[^\w-]/, '_'), analysis: row.analysis]
        if (row.analysis == 'scan') {
            def genomes = (row.records ?: '').split(';').collect { name -> fileOf(sheet, row + [records: name.trim()], 'records') }
            return [meta, fileOf(sheet, row, 'query'), genomes]
        }
        def records = fileOf(sheet, row, 'records')
        row.analysis == 'search' ? [meta, fileOf(sheet, row, 'motif'), records] : [meta, records]
    }
    def repeated = samples.countBy { sample -> sample[0].id }.find { entry -> entry.value > 1 }
    if (repeated) {
        error("${sheet.name}: two samples would share the folder '${repeated.key}'; give each its own id")
    }
    samples ?: error("${sheet.name}: found no samples")
}

workflow {
    if (!params.input) {
        error('Give a sample sheet with --input, or try -profile test')
    }
    def shards = positive('shards', params.shards, /\d+/) as Integer
    positive('threshold', params.threshold, /\d*\.?\d+/)
    positive('min_score', params.min_score, /\d*\.?\d+/)
    positive('max_e_value', params.max_e_value, /\d*\.?\d+([eE]-?\d+)?/)
    def samples = channel
        .fromList(readSamples(file(params.input, glob: false, checkIfExists: true)))
        .branch { sample ->
            anchored: sample[0].analysis == 'anchored'
            families: sample[0].analysis == 'families'
            cluster: sample[0].analysis == 'cluster'
            scan: sample[0].analysis == 'scan'
            search: true
        }

    ANCHORED_ALIGNMENT(samples.anchored)
    FAMILY_DISCOVERY(samples.families, shards)
    MOTIF_SEARCH(samples.search)
    CLUSTERING(samples.cluster, shards)
    SEQUENCE_TO_FAMILY(samples.scan, shards)

    channel
        .topic('versions')
        .map { name, tool, version -> "${name}\t${tool}\t${version}".toString() }
        .unique()
        .collectFile(name: 'versions.tsv', storeDir: params.outdir, newLine: true, sort: true)
}
