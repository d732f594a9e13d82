<tool id="stemloom_fold" name="Stemloom fold" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>predicts RNA secondary structures</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="0278"/>
    <command><![CDATA[
        #set $datasets = [$records, $advanced.shape, $advanced.dms]
        @LINKS@
        stemloom fold
        @RECORDS@
        --method $method
        $ensemble
        --format json -o '$result' --also dbn '$structures' --also tsv '$table'
        #if $ensemble
            --also bases '$bases'
        #end if
        @ADVANCED@
        @COMMON@
    ]]></command>
    <inputs>
        <expand macro="records" label="Sequences"/>
        <param argument="--method" type="select" label="Structure to report">
            <option value="mfe" selected="true">The most stable (minimum free energy)</option>
            <option value="mea">The most accurate, in expectation</option>
            <option value="centroid">Only the pairs that are likelier than not</option>
        </param>
        <param argument="--ensemble" type="boolean" truevalue="--ensemble" falsevalue="" label="Keep pair probabilities" help="They colour the picture, and make later comparisons more accurate than one structure does."/>
        <expand macro="extras"/>
        <section name="advanced" title="Advanced">
            <expand macro="energy_model"/>
            <param argument="--quadruplexes" type="boolean" truevalue="--quadruplexes" falsevalue="" label="Allow G-quadruplexes" help="Only with the most stable structure, and without pair probabilities."/>
            <param argument="--max-span" type="integer" optional="true" min="1" label="Longest pair, in bases" help="Set about 150 for mRNAs."/>
            <param argument="--no-lonely-pairs" type="boolean" truevalue="--no-lonely-pairs" falsevalue="" label="Allow no helix of a single pair"/>
            <expand macro="probing"/>
            <param argument="--constraint" type="text" optional="true" label="Constraint" help="One symbol a base: . free, x unpaired, | paired, ( ) a pair.">
                <expand macro="brackets">
                    <validator type="regex" message="Use only . x | &lt; &gt; ( )">^[.x|&lt;&gt;()]*$</validator>
                </expand>
            </param>
            <param argument="--suboptimal" type="float" optional="true" min="0" label="Also list structures within this energy (kcal/mol)"/>
            <param argument="--in-loop" type="boolean" truevalue="--in-loop" falsevalue="" label="Keep what exact matching needs" help="The probabilities of lying in each loop."/>
        </section>
    </inputs>
    <outputs>
        <data name="structures" format="dbn" label="${tool.name} on ${on_string}: structures"/>
        <expand macro="table"/>
        <data name="bases" format="tabular" label="${tool.name} on ${on_string}: by base">
            <filter>ensemble</filter>
        </data>
        <expand macro="result"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="5">
            <param name="records" value="trna.fa"/>
            <param name="ensemble" value="true"/>
            <expand macro="has" name="structures" ftype="dbn" text="\(-29.00\)"/>
            <expand macro="has" name="table" ftype="tabular" text="leucine"/>
            <expand macro="has" name="result" ftype="json" text="probability"/>
            <expand macro="is_png"/>
        </test>
        <test expect_num_outputs="4">
            <param name="records" value="hairpin.txt"/>
            <section name="advanced">
                <param name="shape" value="hairpin.shape" ftype="tabular"/>
                <param name="parameters" value="langdon2018"/>
            </section>
            <expand macro="has" name="structures" ftype="dbn" text="&gt;hairpin\nGGGGGAAAACCCCC\n\.{14} "/>
        </test>
        <test expect_failure="true">
            <param name="records" value="unbalanced.dbn"/>
            <assert_stderr>
                <has_text text="never closed"/>
            </assert_stderr>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Predicts each RNA's secondary structure and its free energy, with ViennaRNA's energy model. A single
sequence often folds wrongly: if you have relatives, use *Stemloom align* or *Stemloom multiple
alignment*, which fold them together.

**Example**

``GGGGCGAAAGCCCC`` gives ``(((((....)))))``. Matching brackets are paired bases, and dots unpaired
ones. With pair probabilities, dark bases in the picture are certain, and pale ones doubtful.
    ]]></help>
    <expand macro="citations">
        <expand macro="lorenz"/>
        <expand macro="mccaskill"/>
        <expand macro="deigan"/>
    </expand>
</tool>
