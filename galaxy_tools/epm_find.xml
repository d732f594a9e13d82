<tool id="stemloom_epm_find" name="Stemloom find matches" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>lists the exact sequence-structure patterns that two RNAs share</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="2518"/>
    <command><![CDATA[
        #set $datasets = [$records]
        @LINKS@
        stemloom epm
        @RECORDS@
        --select all
        --pairs $pairs
        #if str($min_size)
            --min-size $min_size
        #end if
        @ADVANCED@
        --format json -o '$result' --also tsv '$table'
        @COMMON@
    ]]></command>
    <inputs>
        <expand macro="records" help="Two or more. Without known structures, all likely ones are searched."/>
        <param argument="--min-size" type="integer" optional="true" min="1" label="Fewest bases in a match" help="If empty, 2 for known structures and 3 for predicted ones."/>
        <expand macro="pairs"/>
        <expand macro="extras"/>
        <section name="advanced" title="Advanced">
            <param argument="--method" type="select" label="Search in">
                <option value="auto" selected="true">Choose by the input</option>
                <option value="fixed">One structure of each RNA</option>
                <option value="ensemble">All likely structures</option>
            </param>
            <param argument="--max-matches" type="integer" optional="true" min="1" label="Keep only this many of the best"/>
            <param argument="--min-score" type="float" optional="true" label="Lowest score of a match in likely structures" help="If empty, 5. Use 20 for anchors."/>
            <param argument="--min-pair-probability" type="float" optional="true" min="0" max="1" label="Lowest probability of a matched pair" help="If empty, 0.01."/>
        </section>
    </inputs>
    <outputs>
        <expand macro="table" what="matches"/>
        <expand macro="result"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="3">
            <param name="records" value="trna.dbn"/>
            <param name="min_size" value="4"/>
            <expand macro="has" name="table" ftype="tabular" text="G,CACCA"/>
            <expand macro="has" name="result" ftype="json" text="&quot;selected&quot;: &quot;all&quot;"/>
            <expand macro="is_png"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Lists all patterns that are exactly alike in two RNAs: the same bases, paired in the same way, and
connected. They overlap; pass them to *Stemloom chain matches* or *Stemloom cluster matches*.

**Example**

@TWO_HAIRPINS@

share two stacked pairs, ``GG`` with ``CC``, and the tip of the stem with most of its loop.
    ]]></help>
    <expand macro="citations">
        <expand macro="heyne"/>
    </expand>
</tool>
